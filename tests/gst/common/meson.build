element_tests += {
  'buffers': [files('buffers_test.cc'), ['gst']],
  'caps': [files('caps_test.cc'), ['gst']],
  'docs': [files('docs_test.cc'), ['gst']],
  'history': [files('history_test.cc'), ['gst']],
  'regions': [files('regions_test.cc'), ['gst']],
  'resources': [files('resources_test.cc'), ['gst']],
  'stream': [files('stream_test.cc'), ['gst']],
}
