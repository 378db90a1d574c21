library_sources += files(
  'accumulator.c',
  'box.c',
  'chain.c',
  'dual.c',
  'finish.c',
  'many.c',
  'one_call.c',
  'paper.c',
  'solver.c',
  'system.c',
  'update.c',
  'weighted.c',
)
