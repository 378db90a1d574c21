support = static_library(
  'support',
  ['banded.c', 'fault.c', 'plant.c', 'support.c'],
  dependencies: test_dep,
)

# The functions whose calls the linker sends to a test.
wrapped = {
  'calls': ['LAPACKE_dlarfg_work', 'dlarf_', 'dlartg_', 'cblas_drot', 'cblas_dtrsv'],
  'cgroup': ['vr_cgroup_limit'],
  'checkpoints': ['vr_monitor_waited'],
  'forms': ['vr_factor_add'],
  'memory': ['malloc', 'calloc', 'free'],
}

# ThreadSanitizer runs only `threads`. An emulator leaves out `slow`, which takes it minutes.
suites = {'threads': 'threads', 'forms': ['core', 'slow'], 'paper': ['core', 'slow']}
is_emulated = host_machine.cpu_family() != build_machine.cpu_family()

names = [
  'accumulator', 'api', 'bulk', 'calls', 'cases', 'check', 'checkpoints', 'factor', 'fault',
  'forms', 'host', 'infeasible', 'kernels', 'large', 'ldl', 'memory', 'paper', 'plan', 'planted',
  'presolve', 'sensitivity', 'sparse', 'swamping', 'threads',
]
if host_machine.system() == 'linux'
  names += have_openblas ? ['address_space', 'cgroup'] : ['cgroup']
endif

foreach name : names
  if name in wrapped and not can_wrap
    continue
  endif
  wraps = []
  foreach symbol : wrapped.get(name, [])
    wraps += '-Wl,--wrap=' + (name == 'calls' ? blas_prefix : '') + symbol
  endforeach
  program = executable(
    'test_' + name,
    'test_' + name + '.c',
    dependencies: test_dep,
    link_with: support,
    link_args: wraps,
  )
  test(
    name,
    program,
    args: name == 'planted' and is_emulated ? ['500'] : [], # problems
    suite: suites.get(name, 'core'),
    workdir: meson.project_source_root() / 'examples',
    timeout: 300,
  )
endforeach
