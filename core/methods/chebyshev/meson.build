core_sources += files(
  'chebyshev_filter.cc',
  'gauss_polynomial.cc',
)
