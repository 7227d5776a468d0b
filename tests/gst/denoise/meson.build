element_tests += {
  'denoise_lookahead': [files('lookahead_test.cc'), ['gst']],
  'denoise_pictures': [files('pictures_test.cc'), ['gst']],
  'denoise_threads': [files('threads_test.cc'), ['gst', 'threads']],
}
