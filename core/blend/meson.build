core_sources += files(
  'blend.cc',
  'mixing.cc',
)
