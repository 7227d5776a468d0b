core_sources += files(
  'byte_filter.cc',
  'byte_tables.cc',
  'float_filter.cc',
  'window.cc',
)
