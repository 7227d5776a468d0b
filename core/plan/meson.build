core_sources += files(
  'bounded_work.cc',
  'channel_plan.cc',
  'fastest.cc',
  'plan.cc',
)
