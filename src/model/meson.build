library_sources += files(
  'convexity.c',
  'empty_rows.c',
  'hessian.c',
  'magnitudes.c',
  'matrix.c',
  'parts.c',
  'problem.c',
  'product.c',
  'root.c',
  'rounding.c',
  'scaling.c',
  'validate.c',
)
