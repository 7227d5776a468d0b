core_sources += files(
  'scale_filter.cc',
  'spatial_filter.cc',
)
