core_tests += {
  'guide': [files('guide_test.cc'), ['core']],
}
