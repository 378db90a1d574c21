library_sources += files(
  'assess.c',
  'best.c',
  'passes.c',
  'progress.c',
  'search.c',
  'uniqueness.c',
)
