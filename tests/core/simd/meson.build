core_tests += {
  'target': [files('target_test.cc'), ['core']],
}
