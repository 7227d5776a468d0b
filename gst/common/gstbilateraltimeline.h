// Tells a few dropped frames from a jump in time. Both are marked DISCONT, but across the first the
// frames still show the same scene.
#ifndef GST_BILATERAL_TIMELINE_H_
#define GST_BILATERAL_TIMELINE_H_

#include <gst/gst.h>

namespace bilateral::gst {

// Follows the times of one stream's buffers. After a flush, start with a new one.
class Timeline {
 public:
  // Takes the next buffer. True if time jumps back, or far ahead, between the last one and this.
  bool JumpsTo(const GstSegment& segment, GstBuffer* buffer);

 private:
  GstClockTime last_time_ = GST_CLOCK_TIME_NONE;
  GstClockTimeDiff usual_step_ = 0;
};

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_TIMELINE_H_
