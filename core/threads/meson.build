core_sources += files(
  'thread_pool.cc',
)
