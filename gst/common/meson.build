plugin_sources += files(
  'gstbilateralbasefilter.cc',
  'gstbilateralcommonproperties.cc',
  'gstbilateralformats.cc',
  'gstbilateralframe.cc',
  'gstbilateralregions.cc',
  'gstbilateralreporter.cc',
  'gstbilateralstats.cc',
  'gstbilateraltimeline.cc',
  'gstbilateralvalues.cc',
)
