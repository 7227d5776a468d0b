#include "gst/joint/gstjointbilateralpairing.h"

#include <algorithm>
#include <utility>

namespace bilateral::gst {
namespace {

std::optional<GstClockTimeDiff> RunningTime(const GstSegment& segment, GstClockTime position) {
  guint64 time = 0;
  const gint sign = gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, position, &time);
  if (sign == 0) return std::nullopt;
  return sign * static_cast<GstClockTimeDiff>(time);
}

// Times this close count as equal: Matroska and FLV round them to a millisecond, and MP4 does not.
GstClockTimeDiff Tolerance(Interval a, Interval b) {
  GstClockTimeDiff tolerance = GST_MSECOND;
  for (const GstClockTimeDiff length : {a.end - a.start, b.end - b.start}) {
    if (length > 0) tolerance = std::min(tolerance, length / 2);
  }
  return tolerance;
}

}  // namespace

GstSegment SegmentOf(GstAggregatorPad* pad) {
  GST_OBJECT_LOCK(pad);
  const GstSegment segment = pad->segment;
  GST_OBJECT_UNLOCK(pad);
  return segment;
}

std::optional<Interval> RunningTimes(GstAggregatorPad* pad, GstBuffer* buffer) {
  const GstSegment segment = SegmentOf(pad);
  if (segment.format != GST_FORMAT_TIME || !GST_BUFFER_PTS_IS_VALID(buffer)) return std::nullopt;
  const GstClockTime duration = GST_BUFFER_DURATION_IS_VALID(buffer) ? buffer->duration : 0;
  const auto first = RunningTime(segment, buffer->pts);
  const auto last = RunningTime(segment, buffer->pts + duration);
  if (!first || !last) return std::nullopt;
  return Interval{std::min(*first, *last), std::max(*first, *last)};  // they swap in reverse play
}

bool IsGap(GstBuffer* buffer) {
  return GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP) && gst_buffer_get_size(buffer) == 0;
}

void Follower::Take(GstBuffer* buffer, std::optional<Interval> due) {
  gst_buffer_replace(&frame_, buffer);
  caps_.Set(next_caps_.caps, next_caps_.info);
  due_ = due;
  stale_ = false;
}

// A frame stays in the pad's queue while it may serve the leader's next one too, which keeps the
// pad ready. It stays no longer, since one thread may feed both pads.
Follower::Match Follower::Find(std::optional<Interval> leader, bool ended, bool late) {
  if (ended) return HasFrame() ? Match::kFound : Match::kEmpty;
  g_autoptr(GstBuffer) next = gst_aggregator_pad_peek_buffer(pad_);
  if (next == nullptr) return late && HasFrame() ? Match::kFound : Match::kTryAgain;

  const bool is_frame = !IsGap(next) && next_caps_.caps != nullptr;
  const std::optional<Interval> shown = RunningTimes(pad_, next);
  if (!leader || !shown) {
    if (is_frame) Take(next, leader);
    gst_aggregator_pad_drop_buffer(pad_);
    return is_frame ? Match::kFound : Match::kTryAgain;
  }
  const GstClockTimeDiff tolerance = Tolerance(*leader, *shown);
  const bool has_started = shown->start <= leader->start + tolerance;
  const bool is_over =
      shown->start < leader->start - tolerance && shown->end <= leader->start + tolerance;
  if (is_frame && (has_started || !HasFrame() || stale_)) Take(next, shown);
  const bool found = HasFrame() && !is_over;
  if (!found || (has_started && shown->end <= leader->end + tolerance)) {
    gst_aggregator_pad_drop_buffer(pad_);
  }
  return found ? Match::kFound : Match::kTryAgain;
}

int Follower::CountOutput(std::optional<Interval> leader) {
  std::rotate(output_starts_.rbegin(), output_starts_.rbegin() + 1, output_starts_.rend());
  output_starts_[0] = leader ? std::optional(leader->start) : std::nullopt;
  if (!leader || !due_) return 0;
  const GstClockTimeDiff due = due_->start + Tolerance(*leader, *due_);
  for (int age = 0; age <= kMaxInputAge && output_starts_[age]; ++age) {
    if (*output_starts_[age] <= due) return age;
  }
  return 0;
}

void Follower::ReleaseMemory() {
  if (frame_ == nullptr || frame_->pool == nullptr) return;
  if (GstBuffer* copy = gst_buffer_copy_deep(frame_)) gst_buffer_unref(std::exchange(frame_, copy));
}

}  // namespace bilateral::gst
