if have_exact
  exact_support = static_library('exact_support', 'sheet.c', 'kinds.c', dependencies: test_dep)
  foreach name : ['answers', 'host', 'oracle'] + (can_wrap ? ['limits'] : [])
    test(
      'exact ' + name,
      executable(
        'test_' + name,
        'test_' + name + '.c',
        link_with: exact_support,
        link_args: name == 'limits' ? ['-Wl,--wrap=malloc,--wrap=calloc'] : [],
        dependencies: test_dep,
      ),
      suite: 'exact',
      timeout: 120,
    )
  endforeach

  judge = static_library('judge', 'judge.c', 'models.c', 'trial.c', dependencies: test_dep)
  foreach name : ['modellers', 'scales']
    test(
      name,
      executable(
        'test_' + name,
        'test_' + name + '.c',
        link_with: [judge, support],
        dependencies: test_dep,
      ),
      suite: 'exact',
      timeout: 300,
    )
  endforeach
endif
