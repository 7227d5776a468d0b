element_tests += {
  'pictures': [files('pictures_test.cc'), ['gst']],
  'presets': [files('presets_test.cc'), ['gst']],
  'properties': [files('properties_test.cc'), ['gst']],
  'threads': [files('threads_test.cc'), ['gst', 'threads']],
}
