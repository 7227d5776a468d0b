core_sources += files(
  'blend.cc',
  'frame.cc',
  'holes.cc',
  'mixing.cc',
  'packing.cc',
  'plane_reader.cc',
  'value_span.cc',
)
