core_tests += {
  'blocks': [files('blocks_test.cc'), ['core']],
}
