library_sources += files(
  'columns.c',
  'condition.c',
  'engine.c',
  'factor.c',
  'kernels.c',
  'kernels_avx2.c',
  'pricing.c',
)
