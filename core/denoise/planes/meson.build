core_sources += files(
  'colour_frame.cc',
  'colour_kernels.cc',
  'pyramid.cc',
  'work_plane.cc',
)
