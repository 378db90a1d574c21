library_sources += files(
  'check.c',
  'error.c',
  'matrix.c',
  'names.c',
  'problem.c',
  'root.c',
  'scaling.c',
  'validate.c',
  'watch.c',
)
