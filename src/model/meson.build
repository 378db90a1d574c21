library_sources += files('error.c', 'matrix.c', 'names.c', 'problem.c', 'validate.c', 'watch.c')
