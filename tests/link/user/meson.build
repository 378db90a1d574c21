project('user', 'c')

executable('user', 'main.c', dependencies: dependency('vrsolve'))
