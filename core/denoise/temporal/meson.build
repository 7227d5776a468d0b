core_sources += files(
  'frequency_merge.cc',
  'residual.cc',
  'temporal_filter.cc',
)
