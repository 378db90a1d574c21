# Each exits with 0 only if it got its answer, so they are tests too.
foreach name : ['fit', 'lp', 'mpc', 'nnls']
  test('example ' + name, executable(name, name + '.c', dependencies: vrsolve_static_dep))
endforeach
