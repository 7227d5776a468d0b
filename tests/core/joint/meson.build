core_tests += {
  'fitting': [files('fitting_test.cc'), ['core']],
  'guide': [files('guide_test.cc'), ['core']],
}
