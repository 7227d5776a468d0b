core_sources += files(
  'noise_cells.cc',
  'scale_filter.cc',
  'spatial_filter.cc',
  'wiener.cc',
)
