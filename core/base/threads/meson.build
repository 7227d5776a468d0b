core_sources += files(
  'crew.cc',
  'thread_choice.cc',
  'thread_pool.cc',
)
