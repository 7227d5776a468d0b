core_tests += {
  'direct': [files('direct_test.cc'), ['core']],
  'methods': [files('methods_test.cc'), ['core']],
}
