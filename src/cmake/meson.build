# What find_package(vrsolve) reads. Meson's own helpers for this would need CMake installed.
foreach name : ['vrsolve-config.cmake', 'vrsolve-config-version.cmake']
  configure_file(
    input: name + '.in',
    output: name,
    configuration: {
      'VERSION': meson.project_version(),
      'INCLUDEDIR': get_option('prefix') / get_option('includedir'),
      'LIBDIR': get_option('prefix') / get_option('libdir'),
    },
    install_dir: get_option('libdir') / 'cmake' / 'vrsolve',
  )
endforeach
