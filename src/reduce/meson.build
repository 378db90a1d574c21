library_sources += files('dualise.c', 'lp_dual.c', 'rows.c')
