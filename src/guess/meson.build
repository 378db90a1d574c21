library_sources += files(
  'barrier.c',
  'interior.c',
  'postsolve.c',
  'presolve.c',
  'primal.c',
  'saddle.c',
  'shortlist.c',
)
