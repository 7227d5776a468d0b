// The video formats that the elements take.
#ifndef GST_BILATERAL_FORMATS_H_
#define GST_BILATERAL_FORMATS_H_

#include <gst/video/video.h>

#include "core/image/frame.h"

namespace bilateral::gst {

// nullptr for a format that the elements do not take.
const Format* FindFormat(GstVideoFormat format);

// The caller owns these caps. Frames that can be mapped, with both fields in one buffer:
GstCaps* NewWholeFrameCaps();
// Those, and single fields:
GstCaps* NewFilterableCaps();
// Those, and the same with any caps feature, which can only pass through:
GstCaps* NewPassableCaps();

// For a pad that is always there.
void AddPadTemplate(GstElementClass* element_class, const char* name, GstPadDirection direction,
                    GstCaps* caps, GType pad_type = GST_TYPE_PAD);

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_FORMATS_H_
