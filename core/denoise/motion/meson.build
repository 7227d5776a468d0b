core_sources += files(
  'block_matcher.cc',
  'motion_search.cc',
  'prediction.cc',
  'refinement.cc',
  'still_areas.cc',
  'thumbnails.cc',
  'warp.cc',
)
