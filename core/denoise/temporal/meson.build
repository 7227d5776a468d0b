core_sources += files(
  'defects.cc',
  'frequency_merge.cc',
  'temporal_filter.cc',
)
