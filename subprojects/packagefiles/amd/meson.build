# Only AMD, and SuiteSparse_config, which has no restrictions. Other parts of the archive are under
# the GPL, and must stay out of this build.
project(
  'amd',
  'c',
  version: '2.4.6',
  license: 'BSD-3-Clause',
  default_options: ['warning_level=0', 'werror=false'],
)

# The objects end up in libvrsolve.a, where they must not clash with a program's own SuiteSparse.
sources = ['SuiteSparse_config/SuiteSparse_config.c']
renames = []
foreach name : ['1', '2', 'aat', 'order', 'post_tree', 'postorder', 'preprocess', 'valid']
  sources += 'AMD/Source/amd_@0@.c'.format(name)
  renames += '-Damd_@0@=vr_amd_@0@'.format(name)
endforeach
foreach name : [
  'calloc', 'config', 'divcomplex', 'finish', 'free', 'hypot', 'malloc', 'realloc', 'start', 'tic',
  'time', 'toc', 'version',
]
  renames += '-DSuiteSparse_@0@=vr_SuiteSparse_@0@'.format(name)
endforeach

include = include_directories('.', 'AMD/Include', 'SuiteSparse_config', is_system: true)
amd_dep = declare_dependency(
  compile_args: '-Damd_order=vr_amd_order',
  include_directories: include,
  link_with: static_library(
    'amd',
    sources,
    c_args: ['-DNPRINT', '-DNTIMER', renames],
    include_directories: include,
    gnu_symbol_visibility: 'hidden',
    pic: true,
  ),
)
