library_sources += files(
  'accumulator.c',
  'chain.c',
  'finish.c',
  'many.c',
  'one_call.c',
  'paper.c',
  'solver.c',
  'system.c',
  'update.c',
  'weighted.c',
)
