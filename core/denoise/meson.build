core_sources += files(
  'denoiser.cc',
  'noise_meter.cc',
  'prefilter.cc',
  'prefilter_rows.cc',
  'prefilter_tables.cc',
  'strength.cc',
  'survey.cc',
  'swatch.cc',
)
