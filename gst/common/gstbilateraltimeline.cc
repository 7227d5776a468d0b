#include "gst/common/gstbilateraltimeline.h"

#include <algorithm>
#include <utility>

namespace bilateral::gst {

// A leaky queue holds a second by default, so a machine that falls behind leaves shorter gaps.
constexpr GstClockTimeDiff kLongestGap = GST_SECOND;

bool Timeline::JumpsTo(const GstSegment& segment, GstBuffer* buffer) {
  const bool marked = GST_BUFFER_IS_DISCONT(buffer);
  const GstClockTime time = GST_BUFFER_PTS(buffer);
  const GstClockTime before = std::exchange(last_time_, time);
  if (!GST_CLOCK_TIME_IS_VALID(time) || !GST_CLOCK_TIME_IS_VALID(before)) return marked;

  const GstClockTimeDiff step =
      segment.rate < 0 ? GST_CLOCK_DIFF(time, before) : GST_CLOCK_DIFF(before, time);
  // Times taken from a network's clock jitter, also backwards.
  if (step <= 0) return marked || step < -kLongestGap;

  // A time-lapse has long steps throughout. Two of those leave room for one dropped frame.
  const auto duration = static_cast<GstClockTimeDiff>(GST_BUFFER_DURATION(buffer));  // -1 if none
  const bool jumps = (step - kLongestGap) / 2 > std::max(usual_step_, duration);
  if (!marked) usual_step_ = step;
  return jumps;
}

}  // namespace bilateral::gst
