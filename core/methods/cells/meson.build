core_sources += files(
  'cell_grid.cc',
  'component_table.cc',
  'lattice.cc',
  'moving_sum_smoother.cc',
  'separable_smoother.cc',
  'separable_terms.cc',
  'tent_axis.cc',
)
