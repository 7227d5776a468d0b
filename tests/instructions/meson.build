# For count.py.
executable('filter_frames', 'filter_frames.cc', dependencies: core_dep)
