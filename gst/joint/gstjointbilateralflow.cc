#include "gst/joint/gstjointbilateralflow.h"

#include "gst/joint/gstjointbilateralpairing.h"

namespace bilateral::gst {
namespace {

// Marks the gap event that is queued behind each SEGMENT_DONE.
constexpr const char* kEndOfSegmentField = "jointbilateral-end-of-segment";

bool IsInSegmentSeek(GstAggregatorPad* pad) {
  const GstSegment segment = SegmentOf(pad);
  return segment.format == GST_FORMAT_TIME && (segment.flags & GST_SEGMENT_FLAG_SEGMENT) != 0;
}

}  // namespace

Flow::Flow(GstAggregator* element, GstAggregatorPad* input, GstAggregatorPad* guide)
    : element_(element), base_chain_(GST_PAD_CHAINFUNC(input)), input_{input}, guide_{guide} {}

void Flow::Start(bool guide_leads) {
  guide_leads_ = guide_leads;
  ClearResults();
  input_.queued_ends = guide_.queued_ends = 0;
  input_.flush_seqnum = guide_.flush_seqnum = seek_seqnum_ = GST_SEQNUM_INVALID;
  waiting_ = nullptr;
  has_looped_ = false;
}

void Flow::ClearResults() { input_.result = guide_.result = GST_FLOW_OK; }

GstFlowReturn Flow::QueueBuffer(GstAggregatorPad* pad, GstBuffer* buffer) {
  const GstFlowReturn result = StateOf(pad).result;
  if (result != GST_FLOW_OK) {
    gst_buffer_unref(buffer);
    return result;
  }
  const GstFlowReturn queued = base_chain_(GST_PAD(pad), GST_OBJECT(element_), buffer);
  DropRefusedBuffers(pad);  // the result may have changed while this waited for room
  return queued;
}

GstFlowReturn Flow::QueueInBaseClass(GstAggregatorPad* pad, GstEvent* event) const {
  return GST_AGGREGATOR_CLASS(g_type_class_peek(GST_TYPE_AGGREGATOR))
      ->sink_event_pre_queue(element_, pad, event);
}

GstFlowReturn Flow::QueueEvent(GstAggregatorPad* pad, GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_FLUSH_START:
    case GST_EVENT_FLUSH_STOP:
      return Flush(pad, event);
    case GST_EVENT_SEGMENT_DONE:
      ++StateOf(pad).queued_ends;
      return QueueSegmentDone(pad, event);
    case GST_EVENT_EOS:
      ++StateOf(pad).queued_ends;
      break;
    case GST_EVENT_STREAM_START:
      if (Result() == GST_FLOW_EOS) StateOf(pad).result = GST_FLOW_OK;
      break;
    default:
      break;
  }
  return QueueInBaseClass(pad, event);
}

// A gap is how a pad tells GstAggregator not to wait for it.
GstFlowReturn Flow::QueueSegmentDone(GstAggregatorPad* pad, GstEvent* event) const {
  const GstFlowReturn queued = QueueInBaseClass(pad, event);
  g_autoptr(GstEvent) segment_event = gst_pad_get_sticky_event(GST_PAD(pad), GST_EVENT_SEGMENT, 0);
  if (queued != GST_FLOW_OK || segment_event == nullptr) return queued;
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(segment_event, &segment);
  if (segment->format != GST_FORMAT_TIME) return queued;
  GstEvent* gap = gst_event_new_gap(segment->start, GST_CLOCK_TIME_NONE);
  gst_structure_set(gst_event_writable_structure(gap), kEndOfSegmentField, G_TYPE_BOOLEAN, TRUE,
                    nullptr);
  return QueueInBaseClass(pad, gap);
}

GstFlowReturn Flow::Flush(GstAggregatorPad* pad, GstEvent* event) {
  PadState& state = StateOf(pad);
  const bool leads = pad == LeaderPad();
  std::unique_lock no_frame_from_before(work_mutex_, std::defer_lock);
  state.flush_seqnum = gst_event_get_seqnum(event);
  state.queued_ends = 0;
  if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP) {
    if (leads) {
      no_frame_from_before.lock();
      ClearResults();
    }
    state.result = GST_FLOW_OK;
    state.flushed = true;
    has_looped_ = false;
    GstAggregatorPad* expected = pad;
    waiting_.compare_exchange_strong(expected, nullptr);
  }

  if (!leads) {
    // The base class would take one sequence number on both pads for a flush of the element.
    event = gst_event_make_writable(event);
    gst_event_set_seqnum(event, gst_util_seqnum_next());
    return QueueInBaseClass(pad, event);
  }
  const GstFlowReturn flushed = QueueInBaseClass(pad, gst_event_ref(event));
  gst_pad_push_event(element_->srcpad, event);
  return flushed;
}

bool Flow::Seek(GstEvent* event) {
  g_autoptr(GstEvent) seek = event;
  const guint32 seqnum = gst_event_get_seqnum(seek);
  if (seek_seqnum_ == seqnum) return true;  // it comes once from each sink

  // Without a flush, upstream cannot seek until its last buffer has been taken.
  GstSeekFlags flags = GST_SEEK_FLAG_NONE;
  gst_event_parse_seek(seek, nullptr, nullptr, &flags, nullptr, nullptr, nullptr, nullptr);
  std::unique_lock no_pairing_meanwhile(seek_mutex_, std::defer_lock);
  if ((flags & GST_SEEK_FLAG_FLUSH) != 0) no_pairing_meanwhile.lock();

  if (!gst_pad_push_event(GST_PAD(LeaderPad()), gst_event_ref(seek))) return false;
  seek_seqnum_ = seqnum;
  // A source that feeds both pads has already flushed both. A follower that cannot seek plays on.
  if (StateOf(FollowerPad()).flush_seqnum != seqnum) {
    gst_pad_push_event(GST_PAD(FollowerPad()), gst_event_ref(seek));
  }
  return true;
}

std::unique_lock<std::mutex> Flow::LockAfterSeek() {
  const std::lock_guard no_seek_under_way(seek_mutex_);
  return Lock();
}

void Flow::SetResult(GstFlowReturn result) {
  if (result >= GST_FLOW_OK) return;
  StateOf(LeaderPad()).result = result;
  // The follower is not part of the leader's flush, and its source would stop for good.
  if (result != GST_FLOW_FLUSHING) StateOf(FollowerPad()).result = result;
  DropRefusedBuffers(input_.pad);
  DropRefusedBuffers(guide_.pad);
}

// Unblocks upstream, which may be waiting for room in the queue.
void Flow::DropRefusedBuffers(GstAggregatorPad* pad) {
  while (StateOf(pad).result != GST_FLOW_OK && gst_aggregator_pad_drop_buffer(pad)) {
  }
}

bool Flow::End(GstAggregatorPad* pad, const GstEvent* event) {
  std::atomic<int>& queued = StateOf(pad).queued_ends;
  int count = queued;
  while (count > 0 && !queued.compare_exchange_weak(count, count - 1)) {
  }
  if (count == 0) return false;

  GstAggregatorPad* other = pad == input_.pad ? guide_.pad : input_.pad;
  if (IsWaiting(other)) {
    gst_aggregator_pad_drop_buffer(other);
    waiting_ = nullptr;
    has_looped_ = true;
  } else if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT_DONE && IsInSegmentSeek(pad) &&
             IsInSegmentSeek(other) && !gst_aggregator_pad_is_eos(other)) {
    waiting_ = pad;
  }
  return true;
}

bool Flow::KeepsGap(GstAggregatorPad* pad, GstEvent* event) const {
  return IsWaiting(pad) ||
         !gst_structure_has_field(gst_event_get_structure(event), kEndOfSegmentField);
}

// In a loop, each stream's running time gains its own length, yet both start again together.
GstClockTimeDiff Flow::FollowerOffset() const {
  if (!has_looped_) return 0;
  return GST_CLOCK_DIFF(SegmentOf(LeaderPad()).base, SegmentOf(FollowerPad()).base);
}

}  // namespace bilateral::gst
