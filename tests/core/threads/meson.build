core_tests += {
  'threads': [files('threads_test.cc'), ['core', 'threads']],
}
