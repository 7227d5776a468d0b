core_sources += files(
  'auto.cc',
  'channel_plan.cc',
  'contrast_guard.cc',
  'plan.cc',
)
