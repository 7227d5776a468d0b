core_tests += {
  'denoise_controls': [files('controls_test.cc', 'footage.cc'), ['core']],
  'denoise_disturbances': [files('disturbances_test.cc', 'footage.cc'), ['core']],
  'denoise_footage': [files('footage.cc', 'footage_test.cc'), ['core']],
  'denoise_frames': [files('footage.cc', 'frames_test.cc'), ['core', 'threads']],
  'denoise_motion': [files('footage.cc', 'motion_test.cc'), ['core']],
  'denoise_noise': [files('footage.cc', 'noise_test.cc'), ['core']],
}
