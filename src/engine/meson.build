library_sources += files(
  'columns.c',
  'condition.c',
  'engine.c',
  'factor.c',
  'guess.c',
  'interior.c',
  'kernels.c',
  'kernels_avx2.c',
  'pricing.c',
  'shortlist.c',
  'triangle.c',
  'variables.c',
)
