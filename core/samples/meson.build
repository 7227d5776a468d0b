core_sources += files(
  'holes.cc',
  'packing.cc',
  'plane_reader.cc',
)
