core_sources += files(
  'helper_threads.cc',
  'thread_choice.cc',
  'thread_pool.cc',
)
