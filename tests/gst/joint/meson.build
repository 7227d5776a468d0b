element_tests += {
  'joint_flow': [files('joint_flow_test.cc'), ['gst']],
  'joint_pictures': [files('joint_pictures_test.cc'), ['gst']],
  'joint_stream': [files('joint_stream_test.cc'), ['gst']],
}
