core_sources += files(
  'colour_frame.cc',
  'colour_kernels.cc',
  'dct_grids.cc',
  'pyramid.cc',
  'work_plane.cc',
)
