library_sources += files(
  'check.c',
  'error.c',
  'hessian.c',
  'matrix.c',
  'names.c',
  'problem.c',
  'product.c',
  'root.c',
  'scaling.c',
  'validate.c',
  'watch.c',
)
