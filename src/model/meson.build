library_sources += files(
  'empty_rows.c',
  'hessian.c',
  'matrix.c',
  'problem.c',
  'product.c',
  'root.c',
  'rounding.c',
  'scaling.c',
  'validate.c',
)
