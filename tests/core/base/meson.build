core_tests += {
  'target': [files('target_test.cc'), ['core']],
  'threads': [files('threads_test.cc'), ['core', 'threads']],
}
