vrsolve_exe = executable(
  'vrsolve',
  files(
    'arguments.c',
    'export.c',
    'fit.c',
    'fit_plan.c',
    'json.c',
    'main.c',
    'output.c',
    'print.c',
    'report.c',
    'run.c',
    'warm_start.c',
  ),
  dependencies: vrsolve_static_dep,
  install: true,
)
