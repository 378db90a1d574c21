library_sources += files(
  'certificate.c',
  'check.c',
  'loss.c',
  'point.c',
  'refine.c',
  'residual.c',
  'round.c',
  'units.c',
  'verdict.c',
  'yardstick.c',
)
