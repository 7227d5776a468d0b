core_sources += files(
  'brightness_bins.cc',
  'noise_estimate.cc',
  'noise_map.cc',
  'noise_model.cc',
  'noise_profile.cc',
)
