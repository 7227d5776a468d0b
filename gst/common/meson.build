plugin_sources += files(
  'gstbilateralcommonproperties.cc',
  'gstbilateralformats.cc',
  'gstbilateralframe.cc',
  'gstbilateralreporter.cc',
  'gstbilateralstats.cc',
  'gstbilateralvalues.cc',
)
