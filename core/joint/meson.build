core_sources += files(
  'enlarger.cc',
  'guide_planes.cc',
)
