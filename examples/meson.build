# The examples link the static plugin, so they run from the build tree with nothing set.
math_dep = meson.get_compiler('c').find_library('m', required: false)

foreach name, library : {
  'animate': 'gstreamer-controller-1.0',
  'camera': 'gstreamer-video-1.0',
  'frames': 'gstreamer-app-1.0',
  'masks': 'gstreamer-app-1.0',
}
  executable(name, name + '.c',
    dependencies: [static_plugin_dep, dependency(library, include_type: 'system'), math_dep])
endforeach
