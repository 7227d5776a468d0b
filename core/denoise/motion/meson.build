core_sources += files(
  'block_costs.cc',
  'motion_search.cc',
  'prediction.cc',
  'thumbnails.cc',
  'warp.cc',
)
