core_sources += files(
  'moving_sum.cc',
)
