project(
  'vrsolve',
  'c',
  version: '0.2.0',
  license: 'MIT',
  meson_version: '>=1.0.1',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')
is_windows = host_machine.system() == 'windows'
add_project_arguments(
  '-D_DEFAULT_SOURCE',
  '-DVR_VERSION="@0@"'.format(meson.project_version()),
  # Clang would fuse a·b + c where it can, and so round differently from GCC.
  cc.get_supported_arguments('-ffp-contract=off'),
  cc.get_supported_arguments('-Wshadow', '-Wvla', '-Wstrict-prototypes', '-Wmissing-prototypes'),
  language: 'c',
)

public_include = include_directories('include')
private_include = include_directories('include', 'src')

if get_option('python')
  python = import('python').find_installation(pure: false)
endif

bundled_blas = []
blas_prefix = 'scipy_'
if get_option('blas') == 'scipy-openblas32'
  assert(get_option('python'), '-Dblas=scipy-openblas32 is for the Python package only')
  blas_root = run_command(
    python, '-c', 'import scipy_openblas32 as blas; print(*blas.__path__)',
    check: true,
  ).stdout().strip()
  bundled_blas = run_command(
    python, '-c', 'import glob, sys; print(*glob.glob("lib*", root_dir=sys.argv[1]))',
    blas_root / 'lib',
    check: true,
  ).stdout().split()
  blas_deps = declare_dependency(
    compile_args: [
      '-DBLAS_SYMBOL_PREFIX=' + blas_prefix,
      '-DVR_BLAS_BUFFER=0x1p25',
      '-isystem' + blas_root / 'include',
    ],
    link_args: ['-L' + blas_root / 'lib', '-lscipy_openblas'],
  )
else
  blas_deps = [dependency(get_option('blas'), include_type: 'system')]
  blas_prefix = cc.get_define('BLAS_SYMBOL_PREFIX', dependencies: blas_deps)
  foreach option, symbol : {'lapack': 'dlartg_', 'lapacke': 'LAPACKE_dgeqrt_work'}
    if not cc.has_function(blas_prefix + symbol, dependencies: blas_deps)
      blas_deps += dependency(get_option(option), include_type: 'system')
    endif
  endforeach
endif

have_openblas = get_option('blas') == 'scipy-openblas32' or cc.has_header_symbol(
  'cblas.h', blas_prefix + 'openblas_get_config', dependencies: blas_deps,
) and cc.has_function(blas_prefix + 'openblas_get_config', dependencies: blas_deps)
if have_openblas
  add_project_arguments('-DVR_HAVE_OPENBLAS', language: 'c')
endif

m_dep = cc.find_library('m', required: false)
library_deps = [blas_deps, dependency('zlib'), dependency('threads'), m_dep]

# Each of these adds to library_sources, and may add to library_deps.
library_sources = []
subdir('src/base')
subdir('src/model')
subdir('src/check')
subdir('src/factor')
subdir('src/engine')
subdir('src/guess')
subdir('src/passes')
subdir('src/forms')
subdir('src/reduce')
subdir('src/solve')
subdir('src/explain')
subdir('src/exact')
subdir('src/io')

if get_option('python')
  subdir('src/python')
  subdir_done()
endif

# Both libraries have the same objects, so dllexport would make every user of the static one export
# our functions. The DLL gets a list instead.
exports = {}
if is_windows
  functions = []
  foreach line : import('fs').read('include/vrsolve.h').split('\n')
    if line.startswith('VR_API ')
      functions += line.split('(')[0].split()[-1].strip('*')
    endif
  endforeach
  exports += {
    'vs_module_defs': configure_file(
      input: 'src/base/exports.def.in',
      output: 'exports.def',
      configuration: {'FUNCTIONS': '\n'.join(functions)},
    ),
  }
endif

libvrsolve = both_libraries(
  'vrsolve',
  library_sources,
  include_directories: private_include,
  dependencies: library_deps,
  gnu_symbol_visibility: 'hidden',
  version: meson.project_version(),
  soversion: 0,
  install: true,
  kwargs: exports,
)
install_headers('include/vrsolve.h')

# For the command and the benchmarks: the public header, linked statically.
vrsolve_static_dep = declare_dependency(
  link_with: libvrsolve.get_static_lib(),
  include_directories: public_include,
  dependencies: library_deps,
)

# For other projects: as a subproject, through pkg-config, and through CMake.
if get_option('default_library') == 'static'
  vrsolve_dep = vrsolve_static_dep
else
  vrsolve_dep = declare_dependency(link_with: libvrsolve, include_directories: public_include)
endif
meson.override_dependency('vrsolve', vrsolve_dep)

import('pkgconfig').generate(
  libvrsolve,
  description: 'Constrained least squares, linear and convex quadratic programming',
)
subdir('src/cmake')

if meson.is_subproject()
  subdir_done()
endif

# For the command: a program can prepare for OpenBLAS before that is loaded, as no library can.
startup_dep = []
if host_machine.system() == 'linux'
  startup_dep = declare_dependency(
    link_whole: static_library(
      'startup',
      'src/base/startup.c',
      include_directories: private_include,
      dependencies: library_deps,
    ),
  )
endif

subdir('src/cli')
if not is_windows
  subdir('bench')
endif
subdir('examples')

cmocka_dep = dependency('cmocka', required: get_option('tests'))
if cmocka_dep.found()
  # Tests also see the private headers.
  test_dep = declare_dependency(
    include_directories: private_include,
    dependencies: [vrsolve_static_dep, cmocka_dep],
  )
  can_wrap = cc.has_link_argument('-Wl,--wrap=vr_nothing') # Apple's linker cannot
  subdir('tests/core')
  subdir('tests/io')
  subdir('tests/exact')
endif
