core_tests += {
  'denoise': [files('denoise_test.cc'), ['core', 'threads']],
}
