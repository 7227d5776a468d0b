project('gst-bilateral', 'c', 'cpp',
  version: '0.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 0.61',
  default_options: ['buildtype=debugoptimized', 'cpp_std=c++17', 'warning_level=2'])

project_root = include_directories('.')

subdir('core')
subdir('gst')
subdir('tests')
