library_sources += files(
  'columns.c',
  'kkt.c',
  'ldl.c',
  'ldl_change.c',
  'ldl_solve.c',
  'ordering.c',
  'orthogonal.c',
  'qr.c',
  'supernodes.c',
  'triangle.c',
)

# SuiteSparse has pkg-config files only from version 7 on.
amd_deps = [
  cc.find_library('amd', has_headers: 'suitesparse/amd.h', required: false),
  cc.find_library('suitesparseconfig', required: false),
]
have_amd = amd_deps[0].found() and amd_deps[1].found() and not get_option('amd').disabled()

# As with cmocka, nothing is downloaded unless it is asked for.
if get_option('amd').enabled() and (not have_amd or 'amd' in get_option('force_fallback_for'))
  amd_deps = subproject('amd').get_variable('amd_dep')
  have_amd = true
endif
if have_amd
  add_project_arguments('-DVR_HAVE_AMD', language: 'c')
  library_deps += amd_deps
endif
