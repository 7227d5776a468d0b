// The properties of bilateraldenoise, as gst-inspect-1.0 and hotdoc show them.
#ifndef GST_BILATERAL_DENOISE_PROPERTIES_H_
#define GST_BILATERAL_DENOISE_PROPERTIES_H_

#include "gst/common/gstbilateralproperties.h"

namespace bilateral::gst {

extern const PropertyList<Settings> kDenoiseProperties;

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_DENOISE_PROPERTIES_H_
