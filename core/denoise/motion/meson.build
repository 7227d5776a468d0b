core_sources += files(
  'block_costs.cc',
  'motion_search.cc',
  'prediction.cc',
  'still_areas.cc',
  'thumbnails.cc',
  'warp.cc',
)
