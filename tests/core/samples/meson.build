core_tests += {
  'packing': [files('packing_test.cc'), ['core']],
}
