core_tests += {
  'methods': [files('methods_test.cc'), ['core']],
}
