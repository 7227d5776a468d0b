# The scripts here build this program on their own. This gives the linters its compiler flags.
executable('launch', 'app/launch.c', dependencies: static_plugin_dep, build_by_default: false)
