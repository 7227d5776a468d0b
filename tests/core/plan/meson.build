core_tests += {
  'accuracy': [files('accuracy_test.cc'), ['core']],
  'levels': [files('levels_test.cc'), ['core']],
}
