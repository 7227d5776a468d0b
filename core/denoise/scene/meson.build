core_sources += files(
  'band_power.cc',
  'patch_kinds.cc',
  'patch_sampler.cc',
  'scene_change.cc',
)
