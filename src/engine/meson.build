library_sources += files('kernels.c', 'kernels_avx2.c')
