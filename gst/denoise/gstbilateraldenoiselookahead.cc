#include "gst/denoise/gstbilateraldenoiselookahead.h"

#include <cstdlib>
#include <utility>

#include "gst/common/gstbilateraldebug.h"

namespace bilateral::gst {

Lookahead::Lookahead(GstVideoFilter* element, EventHandler base_sink_event)
    : element_(element),
      transform_(GST_BASE_TRANSFORM(element)),
      base_chain_(GST_PAD_CHAINFUNC(transform_->sinkpad)),
      base_sink_event_(base_sink_event) {}

void Lookahead::Start(int frames) {
  frames_ = frames;
  latency_ = 0;
}

void Lookahead::Stop() {
  g_queue_clear_full(&held_, reinterpret_cast<GDestroyNotify>(gst_mini_object_unref));
  held_buffers_ = 0;
  timeline_ = {};
  drain_error_ = GST_FLOW_OK;
}

// With alternate fields, a frame is two buffers.
int Lookahead::BuffersToHold(const GstVideoInfo& info) const {
  return frames_ * (info.interlace_mode == GST_VIDEO_INTERLACE_MODE_ALTERNATE ? 2 : 1);
}

GstFlowReturn Lookahead::Chain(GstBuffer* buffer) {
  GstFlowReturn flow = std::exchange(drain_error_, GST_FLOW_OK);
  if (timeline_.JumpsTo(transform_->segment, buffer) && flow == GST_FLOW_OK) flow = Release(0);
  if (flow != GST_FLOW_OK) {
    gst_buffer_unref(buffer);
    return flow;
  }
  MeasureLatency(buffer);
  g_queue_push_tail(&held_, buffer);
  ++held_buffers_;
  // Without caps, the base class refuses the buffer, and should do so at once.
  return Release(element_->negotiated ? BuffersToHold(element_->in_info) : 0);
}

// Once a buffer has failed, the others that are due are dropped.
GstFlowReturn Lookahead::Release(int buffers_to_keep) {
  GstFlowReturn flow = GST_FLOW_OK;
  while (held_buffers_ > buffers_to_keep) {
    GstBuffer* buffer = GST_BUFFER_CAST(g_queue_pop_head(&held_));
    --held_buffers_;
    if (flow == GST_FLOW_OK) {
      flow = base_chain_(transform_->sinkpad, GST_OBJECT(element_), buffer);
    } else {
      gst_buffer_unref(buffer);
    }
    while (GST_IS_EVENT(g_queue_peek_head(&held_))) {
      base_sink_event_(transform_, GST_EVENT_CAST(g_queue_pop_head(&held_)));
    }
  }
  return flow;
}

void Lookahead::Drain() {
  // Upstream will meet any other result again by itself.
  if (const GstFlowReturn flow = Release(0); flow < GST_FLOW_EOS) drain_error_ = flow;
}

// True if the next frame may be long in coming, or cannot be compared with those that are held.
bool Lookahead::Interrupts(GstEvent* event) const {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS: {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      g_autoptr(GstCaps) current = gst_pad_get_current_caps(transform_->sinkpad);
      return current == nullptr || !gst_caps_is_equal(caps, current);
    }
    case GST_EVENT_STREAM_START:
    case GST_EVENT_STREAM_GROUP_DONE:
    case GST_EVENT_SEGMENT:
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_GAP:
    case GST_EVENT_EOS:
      return true;
    default:
      return gst_video_event_parse_still_frame(event, nullptr);
  }
}

gboolean Lookahead::SinkEvent(GstEvent* event) {
  const GstEventType type = GST_EVENT_TYPE(event);
  if (!GST_EVENT_IS_SERIALIZED(event)) return base_sink_event_(transform_, event);
  if (type == GST_EVENT_FLUSH_STOP) return EndFlush(event);
  if (held_buffers_ > 0 && !Interrupts(event)) {
    g_queue_push_tail(&held_, event);
    return TRUE;
  }

  Drain();
  // No buffer follows that could take the error upstream. GST_FLOW_ERROR has been posted already.
  const bool ends = type == GST_EVENT_EOS || type == GST_EVENT_SEGMENT_DONE;
  if (ends && drain_error_ != GST_FLOW_OK && drain_error_ != GST_FLOW_ERROR) {
    GST_ELEMENT_FLOW_ERROR(element_, drain_error_);
  }
  const gboolean handled = base_sink_event_(transform_, event);
  const GstVideoInfo& info = element_->in_info;
  if (type == GST_EVENT_CAPS && handled && info.fps_n > 0) {
    SetLatency(gst_util_uint64_scale_int_ceil(frames_ * GST_SECOND, info.fps_d, info.fps_n));
  }
  return handled;
}

// Sticky events, such as tags, outlast a flush, and upstream will not send them again.
gboolean Lookahead::EndFlush(GstEvent* flush_stop) {
  const gboolean handled = base_sink_event_(transform_, flush_stop);
  for (const GList* item = held_.head; item != nullptr; item = item->next) {
    if (GST_IS_EVENT(item->data) && GST_EVENT_IS_STICKY(item->data)) {
      gst_pad_store_sticky_event(transform_->srcpad, GST_EVENT_CAST(item->data));
    }
  }
  Stop();
  return handled;
}

void Lookahead::ReturnUpstreamMemory() {
  for (GList* item = g_queue_peek_head_link(&held_); item != nullptr; item = item->next) {
    if (!GST_IS_BUFFER(item->data)) continue;
    // A buffer that cannot be copied cannot be mapped either, which is reported in its turn.
    if (GstBuffer* copy = gst_buffer_copy_deep(GST_BUFFER_CAST(item->data))) {
      gst_buffer_unref(GST_BUFFER_CAST(std::exchange(item->data, copy)));
    }
  }
}

// Caps from a network camera often have no frame rate. The latency is then the longest delay seen.
void Lookahead::MeasureLatency(GstBuffer* newest) {
  if (held_buffers_ == 0 || element_->in_info.fps_n > 0) return;
  GstBuffer* oldest = GST_BUFFER_CAST(g_queue_peek_head(&held_));
  if (!GST_BUFFER_PTS_IS_VALID(oldest) || !GST_BUFFER_PTS_IS_VALID(newest)) return;
  const GstClockTime delay = std::abs(GST_CLOCK_DIFF(oldest->pts, newest->pts));
  if (delay > latency_) SetLatency(delay);
}

void Lookahead::SetLatency(GstClockTime latency) {
  if (latency_.exchange(latency) == latency) return;
  GST_INFO_OBJECT(element_, "latency %" GST_TIME_FORMAT, GST_TIME_ARGS(latency));
  gst_element_post_message(GST_ELEMENT(element_), gst_message_new_latency(GST_OBJECT(element_)));
}

void Lookahead::AddLatency(GstQuery* query) const {
  gboolean live = FALSE;
  GstClockTime min = 0;
  GstClockTime max = 0;
  gst_query_parse_latency(query, &live, &min, &max);
  const GstClockTime own = latency_;
  gst_query_set_latency(query, live, min + own, GST_CLOCK_TIME_IS_VALID(max) ? max + own : max);
}

void Lookahead::AddPoolBuffers(GstQuery* query) const {
  GstCaps* caps = nullptr;
  GstVideoInfo info;
  gst_query_parse_allocation(query, &caps, nullptr);
  if (caps == nullptr || !gst_video_info_from_caps(&info, caps)) return;

  if (gst_query_get_n_allocation_pools(query) == 0) {
    gst_query_add_allocation_pool(query, nullptr, info.size, 0, 0);
  }
  const guint needed = BuffersToHold(info) + 1;  // with the frame that is being filtered
  for (guint i = 0; i < gst_query_get_n_allocation_pools(query); ++i) {
    g_autoptr(GstBufferPool) pool = nullptr;
    guint size = 0;
    guint min = 0;
    guint max = 0;
    gst_query_parse_nth_allocation_pool(query, i, &pool, &size, &min, &max);
    gst_query_set_nth_allocation_pool(query, i, pool, size, min + needed,
                                      max == 0 ? 0 : max + needed);
  }
}

}  // namespace bilateral::gst
