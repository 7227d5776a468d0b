core_tests += {
  'blend': [files('blend_test.cc'), ['core']],
  'packing': [files('packing_test.cc'), ['core']],
}
