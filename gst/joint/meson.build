plugin_sources += files(
  'gstjointbilateral.cc',
  'gstjointbilateralflushing.cc',
  'gstjointbilateralguide.cc',
  'gstjointbilateralnegotiation.cc',
  'gstjointbilateralproperties.cc',
)
