// The video formats that the element takes.
#ifndef GST_BILATERAL_FORMATS_H_
#define GST_BILATERAL_FORMATS_H_

#include <gst/video/video.h>

#include "core/frame.h"

namespace bilateral::gst {

// nullptr for a format that the element does not take.
const Format* FindFormat(GstVideoFormat format);

// The caps of both pads. The caller owns them.
GstCaps* NewTemplateCaps();

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_FORMATS_H_
