library_sources += files(
  'barrier.c',
  'interior.c',
  'postsolve.c',
  'presolve.c',
  'normal.c',
  'saddle.c',
  'shortlist.c',
)
