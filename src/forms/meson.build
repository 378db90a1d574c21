library_sources += files(
  'assess.c',
  'box.c',
  'dual.c',
  'dual_lp.c',
  'dualised.c',
  'feasibility.c',
  'flat.c',
  'metric.c',
  'paper.c',
  'subset.c',
  'system.c',
  'weighted.c',
)
