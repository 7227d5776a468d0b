plugin_sources += files(
  'gstbilateraldenoise.cc',
  'gstbilateraldenoiselookahead.cc',
  'gstbilateraldenoiseproperties.cc',
)
