core_sources += files(
  'byte_tables.cc',
  'dither.cc',
  'float_filter.cc',
  'guided_byte_filter.cc',
  'range_table.cc',
  'table_filter.cc',
  'window.cc',
)
