library_sources += files(
  'cell.c',
  'csv.c',
  'draft.c',
  'encoding.c',
  'header.c',
  'list.c',
  'lp.c',
  'lp_token.c',
  'lp_writer.c',
  'mps.c',
  'mps_card.c',
  'mps_quadratic.c',
  'mps_writer.c',
  'naming.c',
  'number.c',
  'plain.c',
  'read.c',
  'save.c',
  'sink.c',
  'source.c',
  'summary.c',
  'survey.c',
  'table.c',
  'term.c',
  'text.c',
  'write.c',
)

if is_windows
  library_sources += files('decoder_windows.c', 'system_windows.c')
else
  library_sources += files('system.c')
  if not cc.has_function('iconv_open')
    library_deps += dependency('iconv')
  endif
endif
