core_tests += {
  'arena': [files('arena_test.cc'), ['core']],
  'target': [files('target_test.cc'), ['core']],
  'threads': [files('threads_test.cc'), ['core', 'threads']],
}
