test_support_lib = static_library('test-support', 'support/guided.cc', 'support/reference.cc', dependencies: core_dep)
test_support_dep = declare_dependency(link_with: test_support_lib, dependencies: core_dep)

subdir('core')
subdir('instructions')
subdir('tuning')
if get_option('plugin')
  subdir('gst')
  subdir('install')
  subdir('benchmark')
endif
