benchmark('speed', find_program('benchmark.py'),
  depends: plugin,
  env: {'GST_PLUGIN_PATH': meson.project_build_root() / 'gst'},
  timeout: 3600,
  verbose: true)
