project(
  'vrsolve',
  'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=1.0.1',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_DEFAULT_SOURCE',
  '-DVR_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments('-Wshadow', '-Wvla', '-Wstrict-prototypes', '-Wmissing-prototypes'),
  language: 'c',
)

public_include = include_directories('include')
private_include = include_directories('include', 'src')

m_dep = cc.find_library('m', required: false)
library_deps = [
  dependency('openblas'),
  dependency('lapacke'),
  dependency('zlib'),
  dependency('threads'),
  m_dep,
]

# Each of these adds to library_sources, and may add to library_deps.
library_sources = []
subdir('src/engine')
subdir('src/model')
subdir('src/solve')
subdir('src/exact')
subdir('src/io')

libvrsolve = both_libraries(
  'vrsolve',
  library_sources,
  include_directories: private_include,
  dependencies: library_deps,
  gnu_symbol_visibility: 'hidden',
  soversion: 0,
  install: true,
)
install_headers('include/vrsolve.h')

# For the command and the benchmarks: the public header, linked statically.
vrsolve_static_dep = declare_dependency(
  link_with: libvrsolve.get_static_lib(),
  include_directories: public_include,
  dependencies: library_deps,
)

subdir('src/cli')
subdir('bench')
subdir('examples')

cmocka_dep = dependency('cmocka', required: get_option('tests'))
if cmocka_dep.found()
  # Tests also see the private headers.
  test_dep = declare_dependency(
    include_directories: private_include,
    dependencies: [vrsolve_static_dep, cmocka_dep],
  )
  subdir('tests/core')
  subdir('tests/io')
  subdir('tests/exact')
endif
