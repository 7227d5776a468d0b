project('gst-bilateral', 'c', 'cpp',
  version: '0.3.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.63',
  default_options: [
    'buildtype=debugoptimized',
    'cpp_std=c++17',
    'warning_level=2',
    # GStreamer does not search /usr/local.
    'prefix=/usr',
  ])

cpp = meson.get_compiler('cpp')
project_root = include_directories('.')

# A subproject gets its parent's build type, and unoptimised SIMD code is too slow for video.
if meson.is_subproject() and get_option('optimization') in ['0', 'g']
  add_project_arguments(cpp.get_supported_arguments('-O2'), language: 'cpp')
endif

subdir('core')
if get_option('plugin')
  subdir('gst')
  if get_option('examples').disable_auto_if(meson.is_subproject()).allowed()
    subdir('examples')
  endif
endif

check_dep = dependency('check', include_type: 'system',
  required: get_option('tests').disable_auto_if(meson.is_subproject()))
if check_dep.found()
  subdir('tests')
endif
