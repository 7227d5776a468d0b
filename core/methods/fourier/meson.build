core_sources += files(
  'cosine_fit.cc',
  'error_bound.cc',
  'fourier.cc',
  'fourier_filter.cc',
  'harmonic_filter.cc',
  'harmonic_fit.cc',
  'harmonic_plan.cc',
  'local_range.cc',
)
