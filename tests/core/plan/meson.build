core_tests += {
  'accuracy': [files('accuracy_test.cc'), ['core']],
  'levels': [files('levels_test.cc'), ['core']],
  'margins': [files('margins_test.cc'), ['core']],
  'time-limit': [files('time_limit_test.cc'), ['core']],
}
