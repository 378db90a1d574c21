library_sources += files(
  'barrier.c',
  'interior.c',
  'primal.c',
  'saddle.c',
  'shortlist.c',
)
