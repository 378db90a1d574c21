library_sources += files(
  'accumulator.c',
  'backend.c',
  'batch.c',
  'crew.c',
  'fallback.c',
  'many.c',
  'matrices.c',
  'one_call.c',
  'plan.c',
  'reach.c',
  'solver.c',
  'update.c',
)
