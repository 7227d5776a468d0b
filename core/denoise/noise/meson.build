core_sources += files(
  'brightness_bins.cc',
  'frequency_spectrum.cc',
  'frozen_grain.cc',
  'noise_estimate.cc',
  'noise_map.cc',
  'noise_model.cc',
  'noise_profile.cc',
  'patch_noise.cc',
)
