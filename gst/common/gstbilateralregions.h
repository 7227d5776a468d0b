// Reads the boxes that a detector has attached to a buffer.
#ifndef GST_BILATERAL_REGIONS_H_
#define GST_BILATERAL_REGIONS_H_

#include <gst/gst.h>

#include <vector>

#include "core/settings.h"

namespace bilateral::gst {

// Replaces `regions` by the buffer's regions of interest and detected objects, as far as `settings`
// ask for them. False if it has analytics metadata and this build cannot read that.
bool FindRegions(const Settings& settings, GstBuffer* buffer, std::vector<Rectangle>& regions);

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_REGIONS_H_
