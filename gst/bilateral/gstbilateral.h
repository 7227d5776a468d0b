// The bilateral element.
#ifndef GST_BILATERAL_H_
#define GST_BILATERAL_H_

#include "gst/common/gstbilateralbasefilter.h"

G_BEGIN_DECLS

#define GST_TYPE_BILATERAL (gst_bilateral_get_type())
G_DECLARE_FINAL_TYPE(GstBilateral, gst_bilateral, GST, BILATERAL, GstBilateralBaseFilter)

GST_ELEMENT_REGISTER_DECLARE(bilateral)

G_END_DECLS

#endif  // GST_BILATERAL_H_
