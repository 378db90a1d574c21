library_sources += files(
  'csv.c',
  'draft.c',
  'list.c',
  'lp.c',
  'lp_token.c',
  'mps.c',
  'mps_card.c',
  'number.c',
  'read.c',
  'table.c',
  'text.c',
)
