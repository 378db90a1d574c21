# The peers are linked into the benchmark alone, and only where they are installed.
hilbert_deps = [vrsolve_static_dep]
hilbert_args = []
foreach name, peer : {
  'GLPK': cc.find_library('glpk', required: false), # Meson would never repeat a test for its header
  'CLP': dependency('clp', required: false, include_type: 'system', method: 'pkg-config'),
  'GMP': dependency('gmp', required: false), # to write and read QSopt_ex's fractions
}
  if peer.found()
    hilbert_deps += peer
    hilbert_args += '-DHAVE_' + name
  endif
endforeach

executable(
  'example3',
  files('hilbert/example.c', 'hilbert/main.c', 'hilbert/methods.c', 'hilbert/peers.c', 'hilbert/qsopt.c'),
  c_args: hilbert_args,
  dependencies: hilbert_deps,
)

shared_module('sequence', 'sequence.c', name_prefix: '', dependencies: vrsolve_static_dep)
