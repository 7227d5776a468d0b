core_sources += files(
  'box_fit.cc',
  'multibox.cc',
)
