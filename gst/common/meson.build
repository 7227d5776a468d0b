plugin_sources += files(
  'gstbilateralcontrols.cc',
  'gstbilateralformats.cc',
  'gstbilateralframe.cc',
  'gstbilateralproperties.cc',
  'gstbilateralpropertylists.cc',
  'gstbilateralstats.cc',
)
