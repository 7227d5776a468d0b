core_sources += files(
  'enlarger.cc',
  'fitter.cc',
  'guide_colours.cc',
  'guide_planes.cc',
  'hole_pyramid.cc',
  'reducer.cc',
  'sample_kernels.cc',
  'upsampler.cc',
)
