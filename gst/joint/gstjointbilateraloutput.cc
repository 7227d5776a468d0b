#include "gst/joint/gstjointbilateraloutput.h"

#include <utility>

#include "gst/common/gstbilateralformats.h"
#include "gst/common/gstbilateralframe.h"
#include "gst/joint/gstjointbilateralnegotiation.h"

namespace bilateral::gst {
namespace {

// Frames of the old format that may still arrive after downstream has asked for another. A queue
// element holds up to 200.
constexpr int kMaxFramesUnderWay = 256;

Layout LayoutUnder(const GstVideoInfo& info, GstBuffer* buffer) {
  return LayoutOf(info, *FindFormat(GST_VIDEO_INFO_FORMAT(&info)), buffer);
}

struct ReadableFrame {
  ReadableFrame(const GstVideoInfo& caps_info, GstBuffer* buffer)
      : layout(LayoutUnder(caps_info, buffer)),
        info(AllowingUnpaddedRows(caps_info, layout, buffer)),
        mapped(info, layout, buffer, GST_MAP_READ) {}

  Layout layout;
  GstVideoInfo info;
  MappedFrame mapped;
};

}  // namespace

Output::~Output() {
  g_queue_clear_full(&waiting_events_, reinterpret_cast<GDestroyNotify>(gst_mini_object_unref));
}

GstFlowReturn Output::Negotiate(const FramePair& pair) {
  if (pair.input_caps.caps == nullptr || pair.guide_caps.caps == nullptr) {
    return GST_FLOW_NOT_NEGOTIATED;
  }
  if (pair.input_caps.caps != input_caps_.caps || pair.guide_caps.caps != guide_caps_.caps) {
    input_caps_.Set(pair.input_caps.caps, pair.input_caps.info);
    guide_caps_.Set(pair.guide_caps.caps, pair.guide_caps.info);
    g_autoptr(GstCaps) caps = NewOutputCaps(input_caps_.caps, guide_caps_.info, pair.guide_leads);
    GstVideoInfo info;
    if (!gst_video_info_from_caps(&info, caps)) return GST_FLOW_NOT_NEGOTIATED;
    if (caps_.caps == nullptr || !gst_caps_is_equal(caps, caps_.caps)) negotiated_ = false;
    caps_.Set(caps, info);
  }
  if (!negotiated_) {
    negotiated_ = GST_AGGREGATOR_CLASS(g_type_class_peek(GST_TYPE_AGGREGATOR))->negotiate(element_);
  }
  if (!negotiated_) return DropOrRefuse();
  drops_left_ = kMaxFramesUnderWay;
  return GST_FLOW_OK;
}

// For a frame whose caps downstream does not take. If it took earlier frames, it has changed its
// mind, and upstream has been asked to follow.
GstFlowReturn Output::DropOrRefuse() {
  if (GST_PAD_IS_FLUSHING(element_->srcpad)) return GST_FLOW_FLUSHING;
  if (drops_left_ == 0) return GST_FLOW_NOT_NEGOTIATED;
  --drops_left_;
  GST_DEBUG_OBJECT(element_, "dropping a frame while upstream changes its format");
  return GST_FLOW_CUSTOM_SUCCESS;
}

bool Output::Filter(const FramePair& pair, const JointSettings& settings, GstBuffer* outbuf) {
  GstElement* element = GST_ELEMENT(element_);
  const ReadableFrame in(pair.input_caps.info, pair.input);
  const ReadableFrame guide(pair.guide_caps.info, pair.guide);
  const MappedFrame out(caps_.info, LayoutUnder(caps_.info, pair.input), outbuf, GST_MAP_WRITE);
  if (!in.mapped.IsUsable(element, "input") || !guide.mapped.IsUsable(element, "guide") ||
      !out.IsUsable(element, "output")) {
    return false;
  }
  return filter_.Run([&](JointFilter& filter) {
    return filter.Process(settings, in.layout, in.mapped.ForReading(), guide.layout,
                          guide.mapped.ForReading(), out.ForWriting(), pair.input_age);
  });
}

GstFlowReturn Output::PushFrame(const FramePair& pair, const JointSettings& settings) {
  GstFlowReturn flow = Negotiate(pair);
  if (flow != GST_FLOW_OK) return flow;
  GstBuffer* leader = pair.Leader();
  PushWaitingEvents(IsGap(leader));
  if (IsGap(leader)) {
    gst_pad_push_event(element_->srcpad, gst_event_new_gap(leader->pts, leader->duration));
    return GST_FLOW_OK;
  }

  g_autoptr(GstBufferPool) pool = gst_aggregator_get_buffer_pool(element_);
  if (!gst_buffer_pool_set_active(pool, TRUE)) {
    GST_ELEMENT_ERROR(element_, RESOURCE, SETTINGS, ("Could not allocate output buffers."),
                      (nullptr));
    return GST_FLOW_ERROR;
  }
  g_autoptr(GstBuffer) outbuf = nullptr;
  flow = gst_buffer_pool_acquire_buffer(pool, &outbuf, nullptr);
  if (flow != GST_FLOW_OK) return flow;
  if (!Filter(pair, settings, outbuf)) return GST_FLOW_ERROR;
  CopyTimesAndFlags(leader, pair.input, outbuf);
  CopyMetas(pair.input, input_caps_.info, outbuf, caps_.info);
  flow = gst_aggregator_finish_buffer(element_, std::exchange(outbuf, nullptr));
  // Downstream may have changed its mind while this frame was filtered.
  const bool outdated =
      flow == GST_FLOW_NOT_NEGOTIATED && gst_pad_needs_reconfigure(element_->srcpad);
  return outdated ? DropOrRefuse() : flow;
}

void Output::StartSegment(GstEvent* event) {
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(event, &segment);
  gst_aggregator_update_segment(element_, segment);
  segment_sent_ = false;
  gst_event_unref(event);
}

void Output::PushEvent(GstEvent* event) {
  if (segment_sent_) {
    gst_pad_push_event(element_->srcpad, event);
  } else {
    g_queue_push_tail(&waiting_events_, event);
  }
}

void Output::PushEnd(GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_EOS || negotiated_) PushWaitingEvents(true);
  gst_pad_push_event(element_->srcpad, event);
}

void Output::PushWaitingEvents(bool needs_segment) {
  if (std::exchange(segment_sent_, true)) return;
  if (g_queue_is_empty(&waiting_events_) && !needs_segment) return;
  // The base class sends the segment only ahead of buffers.
  gst_aggregator_finish_buffer_list(element_, gst_buffer_list_new());
  while (gpointer event = g_queue_pop_head(&waiting_events_)) {
    gst_pad_push_event(element_->srcpad, GST_EVENT(event));
  }
}

}  // namespace bilateral::gst
