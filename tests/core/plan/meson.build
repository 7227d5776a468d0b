core_tests += {
  'accuracy': [files('accuracy_test.cc'), ['core']],
}
