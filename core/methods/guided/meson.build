core_sources += files(
  'guided_window.cc',
  'rim.cc',
)
