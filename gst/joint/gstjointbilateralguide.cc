#include "gst/joint/gstjointbilateralguide.h"

#include <algorithm>
#include <utility>

#include "gst/common/gstbilateraldebug.h"

namespace bilateral::gst {
namespace {

constexpr GstClockTime kTimeToLink = 2 * GST_SECOND;

std::optional<GstClockTimeDiff> RunningTime(const GstSegment& segment, GstClockTime position) {
  guint64 time = 0;
  const gint sign = gst_segment_to_running_time_full(&segment, GST_FORMAT_TIME, position, &time);
  if (sign == 0) return std::nullopt;
  return sign * static_cast<GstClockTimeDiff>(time);
}

bool NeedsLink(GstPad* pad) {
  GST_OBJECT_LOCK(pad);
  const bool needs = GST_PAD_IS_ACTIVE(pad) && !GST_PAD_IS_LINKED(pad) && !GST_PAD_IS_EOS(pad);
  GST_OBJECT_UNLOCK(pad);
  return needs;
}

gboolean OnTimeToLinkOver(GstClock*, GstClockTime, GstClockID, gpointer data) {
  GstPad* pad = GST_PAD(data);
  g_autoptr(GstElement) element = gst_pad_get_parent_element(pad);
  if (element != nullptr && NeedsLink(pad)) {
    GST_ELEMENT_ERROR(element, CORE, PAD, ("The %s pad is not linked.", GST_PAD_NAME(pad)),
                      ("Link the stream whose edges the filter should follow"));
  }
  return TRUE;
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
  const GstClockTimeDiff start = std::min(*first, *last);  // they swap in reverse play
  return Interval{start, std::max({*first, *last, start + 1})};
}

bool IsGap(GstBuffer* buffer) {
  return GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP) && gst_buffer_get_size(buffer) == 0;
}

void GuideStream::Take(GstBuffer* buffer) {
  gst_buffer_replace(&frame_, buffer);
  info_ = *next_info_;
  flushed_ = false;
}

// A frame stays in the pad's queue while it may serve the next input too, which keeps the pad
// ready. It stays no longer, since one thread may feed both pads.
GuideStream::Match GuideStream::Seek(std::optional<Interval> input, bool late) {
  g_autoptr(GstBuffer) next = gst_aggregator_pad_peek_buffer(pad_);
  if (next == nullptr) {
    if (gst_aggregator_pad_is_eos(pad_)) return HasFrame() ? Match::kFound : Match::kEmpty;
    return late && HasFrame() ? Match::kFound : Match::kTryAgain;
  }

  const bool is_frame = !IsGap(next) && next_info_.has_value();
  const std::optional<Interval> shown = RunningTimes(pad_, next);
  if (!input || !shown) {
    if (is_frame) Take(next);
    gst_aggregator_pad_drop_buffer(pad_);
    return is_frame ? Match::kFound : Match::kTryAgain;
  }
  if (is_frame && (shown->start <= input->start || !HasFrame() || flushed_)) Take(next);
  const bool found = HasFrame() && shown->end > input->start;
  if (!found || (shown->start <= input->start && shown->end <= input->end)) {
    gst_aggregator_pad_drop_buffer(pad_);
  }
  return found ? Match::kFound : Match::kTryAgain;
}

void GuideStream::ReleaseMemory() {
  if (frame_ == nullptr || frame_->pool == nullptr) return;
  if (GstBuffer* copy = gst_buffer_copy_deep(frame_)) gst_buffer_unref(std::exchange(frame_, copy));
}

void LinkWatch::Check(GstPad* pad) {
  if (!NeedsLink(pad)) return;
  Stop();
  g_autoptr(GstClock) clock = gst_system_clock_obtain();
  const std::lock_guard lock(mutex_);
  if (alarm_ != nullptr) return;
  alarm_ = gst_clock_new_single_shot_id(clock, gst_clock_get_time(clock) + kTimeToLink);
  gst_clock_id_wait_async(alarm_, OnTimeToLinkOver, gst_object_ref(pad), gst_object_unref);
}

void LinkWatch::Stop() {
  const std::lock_guard lock(mutex_);
  if (alarm_ == nullptr) return;
  gst_clock_id_unschedule(alarm_);
  gst_clock_id_unref(std::exchange(alarm_, nullptr));
}

}  // namespace bilateral::gst
