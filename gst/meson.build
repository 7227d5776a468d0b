gst_req = '>= 1.20'
gst_dep = dependency('gstreamer-1.0', version: gst_req, include_type: 'system')
gst_base_dep = dependency('gstreamer-base-1.0', version: gst_req, include_type: 'system')
gst_video_dep = dependency('gstreamer-video-1.0', version: gst_req, include_type: 'system')

# The presets are compiled in, so that they work wherever the plugin is.
presets = configure_file(input: 'GstBilateral.prs', output: 'GstBilateral.prs', copy: true)
plugin_config = configure_file(
  input: 'gstbilateralconfig.h.in',
  output: 'gstbilateralconfig.h',
  configuration: {
    'PACKAGE': meson.project_name(),
    'VERSION': meson.project_version(),
    'PRESETS': import('fs').read('GstBilateral.prs'),
  })

plugin_sources = files(
  'gstbilateral.cc',
  'gstbilateralformats.cc',
  'gstbilateralframe.cc',
  'gstbilateralplugin.cc',
  'gstbilateralpreset.cc',
  'gstbilateralproperties.cc',
  'gstbilateralstats.cc',
)
plugin_deps = [core_dep, gst_dep, gst_base_dep, gst_video_dep]

plugin = shared_library('gstbilateral', plugin_sources,
  dependencies: plugin_deps,
  gnu_symbol_visibility: 'inlineshidden')
