core_test_deps = [check_dep, test_support_dep]
core_test_lib = static_library('core-test-support',
  'support/grey.cc', 'support/main.cc', 'support/scenes.cc',
  dependencies: core_test_deps)

# Each folder adds its programs, as name: [sources, suites].
core_tests = {}
subdir('base')
subdir('blocks')
subdir('denoise')
subdir('image')
subdir('joint')
subdir('methods')
subdir('plan')

foreach name, program : core_tests
  test('core-' + name,
    executable(name + '_test', program[0],
      link_with: core_test_lib,
      dependencies: core_test_deps),
    suite: program[1],
    timeout: 300)
endforeach
