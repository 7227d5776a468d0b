element_tests += {
  'joint_flow': [files('glib_locks.cc', 'joint_flow_test.cc'), ['gst', 'threads']],
  'joint_pictures': [files('joint_pictures_test.cc'), ['gst']],
  'joint_stream': [files('glib_locks.cc', 'joint_stream_test.cc'), ['gst', 'threads']],
}
