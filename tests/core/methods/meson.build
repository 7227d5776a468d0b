core_tests += {
  'direct': [files('direct_test.cc'), ['core']],
  'fourier': [files('fourier_test.cc'), ['core']],
  'methods': [files('methods_test.cc'), ['core']],
  'near_blur': [files('near_blur_test.cc'), ['core']],
}
