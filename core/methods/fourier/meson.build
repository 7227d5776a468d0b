core_sources += files(
  'cosine_fit.cc',
  'error_bound.cc',
  'fourier.cc',
  'fourier_filter.cc',
  'local_range.cc',
)
