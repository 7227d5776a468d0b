// The jointbilateral element.
#ifndef GST_JOINT_BILATERAL_H_
#define GST_JOINT_BILATERAL_H_

#include <gst/base/gstaggregator.h>

G_BEGIN_DECLS

#define GST_TYPE_JOINT_BILATERAL (gst_joint_bilateral_get_type())
G_DECLARE_FINAL_TYPE(GstJointBilateral, gst_joint_bilateral, GST, JOINT_BILATERAL, GstAggregator)

GST_ELEMENT_REGISTER_DECLARE(jointbilateral)

G_END_DECLS

#endif  // GST_JOINT_BILATERAL_H_
