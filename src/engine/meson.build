library_sources += files(
  'engine.c',
  'pricing.c',
  'ratio.c',
  'sparse.c',
  'ties.c',
)
