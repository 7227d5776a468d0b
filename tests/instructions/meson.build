# For count.py.
executable('filter_frames', 'filter_frames.cc', dependencies: core_dep)

if meson.can_run_host_binaries()
  run_target('simd-targets',
    command: executable('list_targets', 'list_targets.cc', dependencies: core_dep))
endif
