# Before 1.20.4, GstAggregator aborts if a pad gets EOS while it holds buffers.
gst_req = '>= 1.20.4'
gst_dep = dependency('gstreamer-1.0', version: gst_req, include_type: 'system')
gst_base_dep = dependency('gstreamer-base-1.0', version: gst_req, include_type: 'system')
gst_video_dep = dependency('gstreamer-video-1.0', version: gst_req, include_type: 'system')
gst_analytics_dep = dependency('gstreamer-analytics-1.0', include_type: 'system',
  required: get_option('analytics'))

# The presets are compiled in, so that they work wherever the plugin is.
presets = configure_file(input: 'GstBilateral.prs', output: 'GstBilateral.prs', copy: true)
plugin_config = configure_file(
  input: 'gstbilateralconfig.h.in',
  output: 'gstbilateralconfig.h',
  configuration: {
    'PACKAGE': meson.project_name(),
    'VERSION': meson.project_version(),
    'ORIGIN': get_option('package_origin'),
    'HAVE_ANALYTICS': gst_analytics_dep.found().to_int(),
    'GST_DATADIR': gst_dep.get_variable(pkgconfig: 'datadir', default_value: '/usr/share'),
    'PRESETS': import('fs').read('GstBilateral.prs'),
  })

plugin_sources = files('gstbilateralplugin.cc')
subdir('common')
subdir('bilateral')
subdir('denoise')
subdir('joint')
plugin_deps = [core_dep, gst_dep, gst_base_dep, gst_video_dep, gst_analytics_dep]

# GStreamer looks for a user's own plugins under ~/.local/share, not ~/.local/lib.
for_one_user = import('fs').name(get_option('prefix')) == '.local'
plugin_dir = (for_one_user ? get_option('datadir') / 'gstreamer-1.0/plugins'
                           : get_option('libdir') / 'gstreamer-1.0')
install_static = get_option('static_plugin')

# One compilation serves both forms: the static plugin holds the core, and the shared one all of it.
static_plugin = static_library('gstbilateral', plugin_sources,
  dependencies: plugin_deps,
  link_whole: core_lib,
  gnu_symbol_visibility: 'inlineshidden',
  pic: true,
  install: install_static)

# Hidden visibility alone would still export the standard library's templates.
exports = meson.current_source_dir() / 'exports.map'
plugin = shared_library('gstbilateral',
  objects: static_plugin.extract_all_objects(recursive: false),
  dependencies: plugin_deps,
  link_args: cpp.get_supported_link_arguments('-Wl,--version-script=' + exports),
  link_depends: exports,
  install: true,
  install_dir: plugin_dir)
alias_target('plugin', plugin)
meson.add_devenv(environment({'GST_PLUGIN_PATH': meson.current_build_dir()}, method: 'prepend'))

# `ninja plugin-cache` rewrites the description that hotdoc reads. Debian leaves these tools out.
tools_dir = gst_dep.get_variable(pkgconfig: 'pluginscannerdir', default_value: '/')
cache_scanner = find_program(tools_dir / 'gst-hotdoc-plugins-scanner', required: false)
if cache_scanner.found()
  run_target('plugin-cache', command: [
    find_program('update-plugin-cache'), cache_scanner, plugin,
    meson.project_source_root() / 'docs/gst_plugins_cache.json'])
endif

static_plugin_dep = declare_dependency(
  link_with: static_plugin,
  include_directories: 'include',
  dependencies: gst_dep)
meson.override_dependency('gst-bilateral', static_plugin_dep)

if install_static
  install_headers('include/gst-bilateral.h')
  # There is no shared form to link, so a C compiler is told of everything without --static.
  cpp_runtime = cpp.get_define('_LIBCPP_VERSION', prefix: '#include <cstddef>') == '' ? 'stdc++' : 'c++'
  import('pkgconfig').generate(
    name: 'gst-bilateral',
    description: 'The GStreamer elements bilateral, bilateraldenoise and jointbilateral, as a static plugin',
    requires: ['gstreamer-1.0', 'gstreamer-base-1.0', 'gstreamer-video-1.0', 'libhwy']
      + (gst_analytics_dep.found() ? ['gstreamer-analytics-1.0'] : []),
    libraries: ['-L${libdir}', '-lgstbilateral', '-l' + cpp_runtime, '-lm', '-pthread',
      atomic_libs])
endif

# The advice is an argument, because Meson 1.0 shows an install script's command and not its output.
user_data_dir = run_command('sh', '-c', 'echo "${XDG_DATA_HOME:-$HOME/.local/share}"', check: true)
searched_dirs = [
  gst_dep.get_variable(pkgconfig: 'pluginsdir', default_value: ''),
  user_data_dir.stdout().strip() / 'gstreamer-1.0/plugins',
]
installed_dir = get_option('prefix') / plugin_dir
if installed_dir not in searched_dirs
  meson.add_install_script('echo',
    f'GStreamer does not search this prefix. Run: export GST_PLUGIN_PATH="@installed_dir@"',
    skip_if_destdir: true)
endif
