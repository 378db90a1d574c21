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
  cc.find_library('amd', has_headers: 'suitesparse/amd.h', required: get_option('amd')),
  cc.find_library('suitesparseconfig', required: get_option('amd')),
]
if amd_deps[0].found() and amd_deps[1].found()
  add_project_arguments('-DVR_HAVE_AMD', language: 'c')
  library_deps += amd_deps
endif
