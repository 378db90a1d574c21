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

if not cc.has_function('iconv_open')
  library_deps += dependency('iconv')
endif
