library_sources += files(
  'barrier.c',
  'interior.c',
  'primal.c',
  'shortlist.c',
)
