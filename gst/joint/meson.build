plugin_sources += files(
  'gstjointbilateral.cc',
  'gstjointbilateralflow.cc',
  'gstjointbilaterallinkwatch.cc',
  'gstjointbilateralnegotiation.cc',
  'gstjointbilateraloutput.cc',
  'gstjointbilateralpairing.cc',
  'gstjointbilateralproperties.cc',
)
