// The properties and enums that more than one element has.
#ifndef GST_BILATERAL_COMMON_PROPERTIES_H_
#define GST_BILATERAL_COMMON_PROPERTIES_H_

#include "gst/common/gstbilateralproperties.h"

namespace bilateral::gst {

GType QualityType();
GType RegionsType();

constexpr char kThreadsBlurb[] =
    "Most threads to use: 1 to 2 leaves cores for a codec. The picture does not depend on it (0 = "
    "as many as the frame can feed, from cores that other instances leave free)";

constexpr Property<Settings> kThreadsProperty = {
    "n-threads", "Threads", kThreadsBlurb, kField<&Settings::threads>, 0, kMaxThreads};

constexpr Property<Settings> kInvalidValueProperty = {
    "invalid-value",
    "Invalid value",
    "For grey formats: the raw sample value that means \"no data\", often 0 in depth maps. It has "
    "no weight and stays as it is (-1 = none)",
    kField<&Settings::invalid_value>,
    -1,
    G_MAXUINT16};

constexpr Property<Settings> kRegionsProperty = {
    "regions", "Regions",
    "Where to filter. The regions are a detector's boxes, from region-of-interest or analytics "
    "metas, and the region property",
    kField<&Settings::regions, RegionsType>};

constexpr Property<Settings> kRegionProperty = {
    "region", "Region", "A fixed region in luma pixels, as \"<x,y,width,height>\" (empty = none)",
    kField<&Settings::region>};

constexpr Property<Settings> kRegionTypeProperty = {
    "region-type", "Region type",
    "Only a detector's boxes of this type count, such as \"face\" (empty = all)",
    kField<&Settings::region_type>};

constexpr Property<Settings> kFeatherProperty = {
    "feather",
    "Feather",
    "The luma pixels, outside a region, over which it fades: 8 to 64 hides its edge (0 = a hard "
    "edge)",
    kField<&Settings::feather>,
    0,
    kMaxFeather};

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_COMMON_PROPERTIES_H_
