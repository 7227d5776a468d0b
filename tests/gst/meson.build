# gstreamer-check brings its own copy of Check, so check_dep stays out.
element_test_deps = [plugin_deps, test_support_dep]
foreach name : ['allocators', 'check', 'controller']
  element_test_deps += dependency('gstreamer-@0@-1.0'.format(name), include_type: 'system')
endforeach

element_test_args = [
  '-DPLUGIN_DIR="@0@"'.format(meson.project_build_root() / 'gst'),
  '-DSOURCE_DIR="@0@"'.format(meson.project_source_root()),
]

# Few machines have a locale with a decimal comma installed, so make one. localedef reports the
# categories that it lacks as a failure, and writes it all the same.
localedef = find_program('localedef', required: false)
if localedef.found()
  comma_locale = meson.current_build_dir() / 'decimal-comma'
  run_command(localedef, '-c', '-i', files('data/decimal-comma'), comma_locale, check: false)
  if import('fs').exists(comma_locale / 'LC_NUMERIC')
    element_test_args += '-DCOMMA_LOCALE_DIR="@0@"'.format(meson.current_build_dir())
  endif
endif

element_test_lib = static_library('element-test-support',
  'support/element.cc', 'support/joint.cc', 'support/main.cc', 'support/video.cc',
  cpp_args: element_test_args,
  dependencies: element_test_deps)

element_test_env = environment()
element_test_env.append('TSAN_OPTIONS', 'suppressions=' + meson.current_source_dir() / 'tsan.supp',
  separator: ':')

# Each folder adds its programs, as name: [source, suites]. ThreadSanitizer runs the suite 'threads'.
element_tests = {}
subdir('common')
subdir('bilateral')
subdir('denoise')
subdir('joint')
foreach name, program : element_tests
  test('element-' + name,
    executable(name + '_test', program[0],
      cpp_args: element_test_args,
      link_with: element_test_lib,
      dependencies: element_test_deps),
    depends: plugin,
    env: element_test_env,
    suite: program[1],
    timeout: 300)
endforeach

# Python cannot load a plugin that was built with a sanitizer.
python = import('python').find_installation(modules: ['gi'], required: false)
if python.found() and get_option('b_sanitize') == 'none'
  test('element-plugin-cache', python,
    args: [files('common/plugin_cache.py'), plugin],
    suite: 'gst')
endif
