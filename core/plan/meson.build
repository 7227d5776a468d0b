core_sources += files(
  'channel_plan.cc',
  'fastest.cc',
  'plan.cc',
)
