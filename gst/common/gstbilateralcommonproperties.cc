#include "gst/common/gstbilateralcommonproperties.h"

namespace bilateral::gst {

/**
 * GstBilateralQuality:
 *
 * How close the result is to the exact filter.
 *
 * Since: 0.1
 */
GType QualityType() {
  static constexpr GEnumValue kValues[] = {
      EnumValue(Quality::kFast, "fast", "Rough: 44 dB PSNR against the exact filter"),
      EnumValue(Quality::kNormal, "normal", "Under one level in 255 off, on average: 50 dB"),
      EnumValue(Quality::kHigh, "high", "Close: 56 dB"),
      {}};
  static const GType type = g_enum_register_static("GstBilateralQuality", kValues);
  return type;
}

/**
 * GstBilateralRegions:
 *
 * Where a frame is filtered.
 *
 * Since: 0.2
 */
GType RegionsType() {
  static constexpr GEnumValue kValues[] = {
      EnumValue(Regions::kAll, "all", "The whole frame"),
      EnumValue(Regions::kInside, "inside", "Only the regions"),
      EnumValue(Regions::kOutside, "outside", "All but the regions"),
      {}};
  static const GType type = g_enum_register_static("GstBilateralRegions", kValues);
  return type;
}

}  // namespace bilateral::gst
