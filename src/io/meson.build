library_sources += files(
  'draft.c',
  'list.c',
  'mps.c',
  'mps_card.c',
  'number.c',
  'read.c',
  'text.c',
)
