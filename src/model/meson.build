library_sources += files('error.c', 'watch.c')
