#include "gst/joint/gstjointbilateralflushing.h"

#include "gst/joint/gstjointbilateralguide.h"

namespace bilateral::gst {
namespace {

GstAggregatorClass* BaseClass() {
  return GST_AGGREGATOR_CLASS(g_type_class_peek(GST_TYPE_AGGREGATOR));
}

bool IsKnownNotToSeek(GstPad* pad, GstFormat format) {
  g_autoptr(GstQuery) query = gst_query_new_seeking(format);
  gboolean seekable = TRUE;
  if (gst_pad_peer_query(pad, query)) {
    gst_query_parse_seeking(query, nullptr, &seekable, nullptr, nullptr);
  }
  return !seekable;
}

}  // namespace

bool InputLedFlushing::Flush(GstAggregatorPad* pad, GstEvent* event) {
  (pad == input_ ? input_seqnum_ : guide_seqnum_) = gst_event_get_seqnum(event);
  if (pad != input_) return BaseClass()->sink_event(element_, pad, event);

  const bool starting = GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_START;
  if (starting) {
    input_is_flushing_ = true;
  } else {
    const std::lock_guard no_frame_from_before(frame_mutex_);
    input_is_flushing_ = false;
  }
  BaseClass()->sink_event(element_, input_, gst_event_ref(event));

  // A stopped task means that the base class is flushing, and will forward the end of it.
  GstPad* source = element_->srcpad;
  const bool flushing = GST_PAD_IS_FLUSHING(source);
  if (flushing == starting || (!starting && gst_pad_get_task_state(source) == GST_TASK_STOPPED)) {
    gst_event_unref(event);
  } else {
    gst_pad_push_event(source, event);
  }
  return true;
}

// The base class plays on only once the guide has been flushed too. If it counts the seek as
// failed, that takes a whole flush, which stops the guide's source: its last frame then stays.
void InputLedFlushing::StandInForGuide(guint32 seqnum, bool seek_failed) {
  const auto send = [this, seqnum](GstEvent* event) {
    gst_event_set_seqnum(event, seqnum);
    BaseClass()->sink_event(element_, guide_, event);
  };
  const GstSegment segment = SegmentOf(guide_);
  const bool ended = seek_failed || GST_PAD_IS_EOS(guide_);
  if (seek_failed) send(gst_event_new_flush_start());
  const std::lock_guard no_frame_meanwhile(frame_mutex_);
  send(gst_event_new_flush_stop(TRUE));
  if (segment.format != GST_FORMAT_UNDEFINED) send(gst_event_new_segment(&segment));
  if (ended) send(gst_event_new_eos());
}

bool InputLedFlushing::Seek(GstEvent* event) {
  GstFormat format = GST_FORMAT_UNDEFINED;
  gst_event_parse_seek(event, nullptr, &format, nullptr, nullptr, nullptr, nullptr, nullptr);
  // The base class would not play on after a seek that failed.
  if (IsKnownNotToSeek(GST_PAD(input_), format)) {
    gst_event_unref(event);
    return false;
  }

  const guint32 seqnum = gst_event_get_seqnum(event);
  const bool done = BaseClass()->src_event(element_, event);
  if (input_seqnum_ != seqnum) return done;
  if (guide_seqnum_.exchange(seqnum) != seqnum) StandInForGuide(seqnum, !done);
  return true;
}

}  // namespace bilateral::gst
