core_sources += files(
  'float_filter.cc',
  'level_kernel.cc',
  'level_step.cc',
  'word_filter.cc',
)
