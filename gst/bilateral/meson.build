plugin_sources += files(
  'gstbilateral.cc',
  'gstbilateralpreset.cc',
  'gstbilateralpresetfile.cc',
  'gstbilateralpropertylist.cc',
)
