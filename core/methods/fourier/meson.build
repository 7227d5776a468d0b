core_sources += files(
  'cosine_fit.cc',
  'fourier.cc',
  'fourier_filter.cc',
  'local_range.cc',
)
