core_sources += files(
  'temporal_filter.cc',
  'temporal_mean.cc',
)
