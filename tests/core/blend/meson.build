core_tests += {
  'blend': [files('blend_test.cc'), ['core']],
}
