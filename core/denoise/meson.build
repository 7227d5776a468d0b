core_sources += files(
  'frame_denoiser.cc',
  'pipeline.cc',
)
subdir('motion')
subdir('noise')
subdir('planes')
subdir('scene')
subdir('spatial')
subdir('temporal')
