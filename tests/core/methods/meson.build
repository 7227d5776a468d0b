core_tests += {
  'direct': [files('direct_test.cc'), ['core']],
  'fourier': [files('fourier_test.cc'), ['core']],
  'harmonic': [files('harmonic_test.cc'), ['core']],
  'methods': [files('methods_test.cc'), ['core']],
}
