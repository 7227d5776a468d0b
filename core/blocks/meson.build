core_sources += files(
  'block_model.cc',
  'frame_driver.cc',
  'prepass_driver.cc',
  'plane_driver.cc',
  'span_pyramid.cc',
)
