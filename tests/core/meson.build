core_test_deps = [check_dep, test_support_dep]
core_test_lib = static_library('core-test-support',
  'support/grey.cc', 'support/main.cc', 'support/scenes.cc',
  dependencies: core_test_deps)

core_tests = {
  'accuracy': ['core'],
  'blocks': ['core'],
  'denoise': ['core', 'threads'],
  'methods': ['core'],
  'packing': ['core'],
  'threads': ['core', 'threads'],
}
foreach name, suites : core_tests
  test('core-' + name,
    executable(name + '_test', name + '_test.cc',
      link_with: core_test_lib,
      dependencies: core_test_deps),
    suite: suites,
    timeout: 300)
endforeach
