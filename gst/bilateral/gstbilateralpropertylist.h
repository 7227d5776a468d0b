// The properties of bilateral, as gst-inspect-1.0 and hotdoc show them.
#ifndef GST_BILATERAL_PROPERTY_LIST_H_
#define GST_BILATERAL_PROPERTY_LIST_H_

#include "gst/common/gstbilateralproperties.h"

namespace bilateral::gst {

extern const PropertyList<Settings> kBilateralProperties;

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_PROPERTY_LIST_H_
