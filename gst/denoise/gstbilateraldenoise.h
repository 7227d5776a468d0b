// The bilateraldenoise element.
#ifndef GST_BILATERAL_DENOISE_H_
#define GST_BILATERAL_DENOISE_H_

#include "gst/common/gstbilateralbasefilter.h"

G_BEGIN_DECLS

#define GST_TYPE_BILATERAL_DENOISE (gst_bilateral_denoise_get_type())
G_DECLARE_FINAL_TYPE(GstBilateralDenoise, gst_bilateral_denoise, GST, BILATERAL_DENOISE,
                     GstBilateralBaseFilter)

GST_ELEMENT_REGISTER_DECLARE(bilateraldenoise)

G_END_DECLS

#endif  // GST_BILATERAL_DENOISE_H_
