support = static_library('support', 'plant.c', 'support.c', dependencies: test_dep)

foreach name : ['planted']
  test(name, executable('test_' + name, 'test_' + name + '.c', link_with: support, dependencies: test_dep), timeout: 300)
endforeach
