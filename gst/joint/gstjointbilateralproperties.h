// The properties of jointbilateral, as gst-inspect-1.0 and hotdoc show them.
#ifndef GST_JOINT_BILATERAL_PROPERTIES_H_
#define GST_JOINT_BILATERAL_PROPERTIES_H_

#include "core/joint_filter.h"
#include "gst/common/gstbilateralproperties.h"

namespace bilateral::gst {

extern const PropertyList<JointSettings> kJointBilateralProperties;

}  // namespace bilateral::gst

#endif  // GST_JOINT_BILATERAL_PROPERTIES_H_
