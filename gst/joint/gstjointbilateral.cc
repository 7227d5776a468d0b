/**
 * SECTION:element-jointbilateral
 * @title: jointbilateral
 *
 * Smooths one stream along the edges of another: each sample on the `sink` pad becomes a mean of
 * its neighbours, weighted by how near they are (#GstJointBilateral:sigma-spatial) and by how alike
 * the luma on the `guide` pad is there (#GstJointBilateral:sigma-range). It fits a coarse mask to a
 * picture, and enlarges a depth map and fills its holes (#GstJointBilateral:fill-holes).
 *
 * Each input frame gives one output frame, of its format and the guide's size. It is filtered with
 * the guide frame that covers its running time, or else the latest.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 jointbilateral name=j sigma-spatial=8 ! videoconvert ! autovideosink \
 *     videotestsrc pattern=ball ! video/x-raw,format=GRAY8,width=80,height=60 ! j.sink \
 *     videotestsrc pattern=ball ! video/x-raw,width=640,height=480 ! j.guide
 * ]|
 *
 * Since: 0.2
 */
#include "gst/joint/gstjointbilateral.h"

#include <new>
#include <utility>

#include "core/joint_filter.h"
#include "gst/common/gstbilateralcontrols.h"
#include "gst/common/gstbilateraldebug.h"
#include "gst/common/gstbilateralformats.h"
#include "gst/common/gstbilateralframe.h"
#include "gst/joint/gstjointbilateralflushing.h"
#include "gst/joint/gstjointbilateralguide.h"
#include "gst/joint/gstjointbilateralnegotiation.h"
#include "gst/joint/gstjointbilateralproperties.h"

namespace bilateral::gst {

// Lives from start to stop, and belongs to the aggregating thread.
struct JointStreaming {
  JointStreaming(Reporter& reporter, GstAggregatorPad* guide_pad)
      : filter(reporter), guide(guide_pad) {}
  ~JointStreaming() {
    gst_clear_caps(&in_caps);
    gst_clear_caps(&out_caps);
    g_queue_clear_full(&early_events, reinterpret_cast<GDestroyNotify>(gst_mini_object_unref));
  }

  ReportingFilter<JointFilter> filter;
  GuideStream guide;
  GstCaps* in_caps = nullptr;
  GstVideoInfo in_info{};
  GstCaps* out_caps = nullptr;
  GstVideoInfo out_info{};
  bool negotiated = false;
  // The input's events may not overtake its segment, which waits for caps, which wait for a guide.
  bool segment_sent = false;
  GQueue early_events = G_QUEUE_INIT;
};

struct JointState {
  JointState(GstAggregator* element, GstAggregatorPad* input, GstAggregatorPad* guide)
      : controls(GST_ELEMENT(element), kJointBilateralProperties),
        flushing(element, input, guide) {}

  Controls<Settings> controls;
  InputLedFlushing flushing;
  LinkWatch guide_link;
  std::optional<JointStreaming> streaming;
};

}  // namespace bilateral::gst

using namespace bilateral;
using namespace bilateral::gst;

struct _GstJointBilateral {
  GstAggregator parent;
  GstAggregatorPad* input_pad;
  GstAggregatorPad* guide_pad;
  JointState state;
};

#define gst_joint_bilateral_parent_class parent_class
G_DEFINE_TYPE(GstJointBilateral, gst_joint_bilateral, GST_TYPE_AGGREGATOR)
GST_ELEMENT_REGISTER_DEFINE(jointbilateral, "jointbilateral", GST_RANK_NONE,
                            GST_TYPE_JOINT_BILATERAL)

static GstFlowReturn gst_joint_bilateral_update_caps(GstJointBilateral* self) {
  JointStreaming& streaming = *self->state.streaming;
  const GstVideoInfo& in = streaming.in_info;
  const GstVideoInfo& guide = streaming.guide.Info();
  if (streaming.in_caps == nullptr) return GST_FLOW_NOT_NEGOTIATED;
  if (guide.width < in.width || guide.height < in.height) {
    GST_ELEMENT_ERROR(self, STREAM, FORMAT,
                      ("The guide, %dx%d, is smaller than the input, %dx%d.", guide.width,
                       guide.height, in.width, in.height),
                      ("Scale the guide up or the input down, or swap the two pads"));
    return GST_FLOW_ERROR;
  }
  const GstVideoInfo& out = streaming.out_info;
  if (streaming.negotiated && guide.width == out.width && guide.height == out.height &&
      guide.par_n == out.par_n && guide.par_d == out.par_d) {
    return GST_FLOW_OK;
  }

  gst_caps_take(&streaming.out_caps, NewOutputCaps(streaming.in_caps, guide));
  streaming.negotiated = gst_video_info_from_caps(&streaming.out_info, streaming.out_caps) &&
                         GST_AGGREGATOR_CLASS(parent_class)->negotiate(&self->parent);
  if (streaming.negotiated) return GST_FLOW_OK;
  return GST_PAD_IS_FLUSHING(self->parent.srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
}

static void gst_joint_bilateral_send_early_events(GstJointBilateral* self, bool gap_follows) {
  JointStreaming& streaming = *self->state.streaming;
  if (streaming.segment_sent) return;
  streaming.segment_sent = true;
  if (g_queue_is_empty(&streaming.early_events) && !gap_follows) return;
  // The base class sends the segment only ahead of buffers.
  gst_aggregator_finish_buffer_list(&self->parent, gst_buffer_list_new());
  while (gpointer event = g_queue_pop_head(&streaming.early_events)) {
    gst_pad_push_event(self->parent.srcpad, GST_EVENT(event));
  }
}

static bool gst_joint_bilateral_filter(GstJointBilateral* self, GstBuffer* inbuf,
                                       GstBuffer* outbuf) {
  JointStreaming& streaming = *self->state.streaming;
  const auto layout_of = [](const GstVideoInfo& info, GstBuffer* buffer) {
    return LayoutOf(info, *FindFormat(GST_VIDEO_INFO_FORMAT(&info)), buffer);
  };
  const Layout in_layout = layout_of(streaming.in_info, inbuf);
  const GstVideoInfo in_info = AllowingUnpaddedRows(streaming.in_info, in_layout, inbuf);
  const MappedFrame in(in_info, in_layout, inbuf, GST_MAP_READ);
  GstBuffer* guidebuf = streaming.guide.Frame();
  const Layout guide_layout = layout_of(streaming.guide.Info(), guidebuf);
  const GstVideoInfo guide_info =
      AllowingUnpaddedRows(streaming.guide.Info(), guide_layout, guidebuf);
  const MappedFrame guide(guide_info, guide_layout, guidebuf, GST_MAP_READ);
  const MappedFrame out(streaming.out_info, layout_of(streaming.out_info, inbuf), outbuf,
                        GST_MAP_WRITE);
  GstElement* element = GST_ELEMENT(self);
  if (!in.IsUsable(element, "input") || !guide.IsUsable(element, "guide") ||
      !out.IsUsable(element, "output")) {
    return false;
  }
  const auto settings = self->state.controls.SettingsFor(SegmentOf(self->input_pad), inbuf);
  return streaming.filter.Run([&](JointFilter& filter) {
    return filter.Process(*settings, in_layout, in.ForReading(), guide_layout, guide.ForReading(),
                          out.ForWriting());
  });
}

static GstFlowReturn gst_joint_bilateral_finish_frame(GstJointBilateral* self, GstBuffer* inbuf) {
  JointStreaming& streaming = *self->state.streaming;
  GstFlowReturn flow = gst_joint_bilateral_update_caps(self);
  if (flow != GST_FLOW_OK) return flow;
  gst_joint_bilateral_send_early_events(self, IsGap(inbuf));
  if (IsGap(inbuf)) {
    gst_pad_push_event(self->parent.srcpad, gst_event_new_gap(inbuf->pts, inbuf->duration));
    return GST_FLOW_OK;
  }

  g_autoptr(GstBufferPool) pool = gst_aggregator_get_buffer_pool(&self->parent);
  if (!gst_buffer_pool_set_active(pool, TRUE)) {
    GST_ELEMENT_ERROR(self, RESOURCE, SETTINGS, ("Could not allocate output buffers."), (nullptr));
    return GST_FLOW_ERROR;
  }
  g_autoptr(GstBuffer) outbuf = nullptr;
  flow = gst_buffer_pool_acquire_buffer(pool, &outbuf, nullptr);
  if (flow != GST_FLOW_OK) return flow;
  if (!gst_joint_bilateral_filter(self, inbuf, outbuf)) return GST_FLOW_ERROR;
  CopyMetadata(inbuf, streaming.in_info, outbuf, streaming.out_info);
  return gst_aggregator_finish_buffer(&self->parent, std::exchange(outbuf, nullptr));
}

static GstFlowReturn gst_joint_bilateral_aggregate(GstAggregator* aggregator, gboolean timeout) {
  GstJointBilateral* self = GST_JOINT_BILATERAL(aggregator);
  const std::lock_guard lock(self->state.flushing.FrameMutex());
  g_autoptr(GstBuffer) inbuf = gst_aggregator_pad_peek_buffer(self->input_pad);
  if (inbuf == nullptr) {
    return gst_aggregator_pad_is_eos(self->input_pad) ? GST_FLOW_EOS
                                                      : GST_AGGREGATOR_FLOW_NEED_DATA;
  }

  const GuideStream::Match match =
      self->state.streaming->guide.Seek(RunningTimes(self->input_pad, inbuf), timeout);
  if (match == GuideStream::Match::kTryAgain) return GST_AGGREGATOR_FLOW_NEED_DATA;
  if (match == GuideStream::Match::kEmpty) {
    GST_ELEMENT_ERROR(self, STREAM, FAILED, ("The guide stream ended without a frame."), (nullptr));
    return GST_FLOW_ERROR;
  }

  gst_aggregator_selected_samples(aggregator, inbuf->pts, inbuf->dts, inbuf->duration, nullptr);
  gst_aggregator_pad_drop_buffer(self->input_pad);
  const GstFlowReturn flow = gst_joint_bilateral_finish_frame(self, inbuf);
  // The base class would stop for good after a flush that it did not forward itself.
  return flow == GST_FLOW_FLUSHING && self->state.flushing.InputIsFlushing() ? GST_FLOW_OK : flow;
}

// In a live pipeline, the running time after which the guide is no longer waited for.
static GstClockTime gst_joint_bilateral_get_next_time(GstAggregator* aggregator) {
  GstJointBilateral* self = GST_JOINT_BILATERAL(aggregator);
  g_autoptr(GstBuffer) inbuf = gst_aggregator_pad_peek_buffer(self->input_pad);
  if (inbuf == nullptr) return GST_CLOCK_TIME_NONE;
  if (!self->state.streaming->guide.HasFrame() && !gst_aggregator_pad_has_buffer(self->guide_pad)) {
    return GST_CLOCK_TIME_NONE;
  }
  const std::optional<Interval> shown = RunningTimes(self->input_pad, inbuf);
  return shown && shown->start > 0 ? shown->start : 0;
}

static gboolean gst_joint_bilateral_set_caps(GstJointBilateral* self, GstAggregatorPad* pad,
                                             GstEvent* event) {
  JointStreaming& streaming = *self->state.streaming;
  GstCaps* caps = nullptr;
  GstVideoInfo info;
  gst_event_parse_caps(event, &caps);
  if (!gst_video_info_from_caps(&info, caps) ||
      FindFormat(GST_VIDEO_INFO_FORMAT(&info)) == nullptr ||
      info.interlace_mode == GST_VIDEO_INTERLACE_MODE_FIELDS ||
      info.interlace_mode == GST_VIDEO_INTERLACE_MODE_ALTERNATE) {
    GST_ERROR_OBJECT(pad, "unsupported caps %" GST_PTR_FORMAT, caps);
    return FALSE;
  }
  if (pad == self->guide_pad) {
    streaming.guide.SetInfo(info);
  } else {
    gst_caps_replace(&streaming.in_caps, caps);
    streaming.in_info = info;
    streaming.negotiated = false;
  }
  return TRUE;
}

// Flushes come from any thread, and other serialized events from the aggregating one.
static gboolean gst_joint_bilateral_sink_event(GstAggregator* aggregator, GstAggregatorPad* pad,
                                               GstEvent* event) {
  GstJointBilateral* self = GST_JOINT_BILATERAL(aggregator);
  const bool is_input = pad == self->input_pad;
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS: {
      const gboolean accepted = gst_joint_bilateral_set_caps(self, pad, event);
      gst_event_unref(event);
      return accepted;
    }
    case GST_EVENT_SEGMENT:
      if (is_input) {
        const GstSegment* segment = nullptr;
        gst_event_parse_segment(event, &segment);
        gst_aggregator_update_segment(aggregator, segment);
        self->state.streaming->segment_sent = false;
      }
      break;
    case GST_EVENT_FLUSH_STOP:
      if (!is_input) self->state.streaming->guide.NoteFlush();
      [[fallthrough]];
    case GST_EVENT_FLUSH_START:
      return self->state.flushing.Flush(pad, event);
    case GST_EVENT_EOS:
      // The guide's next frame is no longer worth waiting for.
      if (is_input) {
        GST_AGGREGATOR_CLASS(parent_class)
            ->sink_event(aggregator, self->guide_pad, gst_event_ref(event));
      }
      break;
    case GST_EVENT_STREAM_START:
    case GST_EVENT_GAP:
      break;
    default:
      if (!is_input) {
        gst_event_unref(event);
      } else if (GST_EVENT_IS_SERIALIZED(event) && !self->state.streaming->segment_sent &&
                 GST_EVENT_TYPE(event) != GST_EVENT_SEGMENT_DONE) {
        g_queue_push_tail(&self->state.streaming->early_events, event);
      } else {
        return gst_pad_push_event(aggregator->srcpad, event);
      }
      return TRUE;
  }
  return GST_AGGREGATOR_CLASS(parent_class)->sink_event(aggregator, pad, event);
}

static GstFlowReturn gst_joint_bilateral_sink_event_pre_queue(GstAggregator* aggregator,
                                                              GstAggregatorPad* pad,
                                                              GstEvent* event) {
  GstJointBilateral* self = GST_JOINT_BILATERAL(aggregator);
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
    self->state.guide_link.Check(GST_PAD(self->guide_pad));
  }
  return GST_AGGREGATOR_CLASS(parent_class)->sink_event_pre_queue(aggregator, pad, event);
}

static void gst_joint_bilateral_guide_unlinked(GstPad* pad, GstPad*, GstJointBilateral* self) {
  self->state.guide_link.Check(pad);
}

static gboolean gst_joint_bilateral_src_event(GstAggregator* aggregator, GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEEK) {
    return GST_JOINT_BILATERAL(aggregator)->state.flushing.Seek(event);
  }
  return GST_AGGREGATOR_CLASS(parent_class)->src_event(aggregator, event);
}

static gboolean gst_joint_bilateral_sink_query(GstAggregator* aggregator, GstAggregatorPad* pad,
                                               GstQuery* query) {
  GstJointBilateral* self = GST_JOINT_BILATERAL(aggregator);
  const bool is_guide = pad == self->guide_pad;
  switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_CAPS:
      AnswerCapsQuery(GST_PAD(pad), is_guide, aggregator->srcpad, query);
      return TRUE;
    case GST_QUERY_ALLOCATION:
      gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
      [[fallthrough]];
    case GST_QUERY_DRAIN:
      if (is_guide) self->state.streaming->guide.ReleaseMemory();
      return TRUE;
    default:
      return GST_AGGREGATOR_CLASS(parent_class)->sink_query(aggregator, pad, query);
  }
}

// Position, duration and seekability are the input's.
static gboolean gst_joint_bilateral_src_query(GstAggregator* aggregator, GstQuery* query) {
  const GstQueryType type = GST_QUERY_TYPE(query);
  if (type == GST_QUERY_POSITION || type == GST_QUERY_DURATION || type == GST_QUERY_SEEKING) {
    return gst_pad_peer_query(GST_PAD(GST_JOINT_BILATERAL(aggregator)->input_pad), query);
  }
  return GST_AGGREGATOR_CLASS(parent_class)->src_query(aggregator, query);
}

// The caps depend on the guide frame, so this waits until one has been chosen.
static gboolean gst_joint_bilateral_negotiate(GstAggregator* aggregator) {
  GST_JOINT_BILATERAL(aggregator)->state.streaming->negotiated = false;
  return TRUE;
}

static GstFlowReturn gst_joint_bilateral_update_src_caps(GstAggregator* aggregator,
                                                         GstCaps* downstream, GstCaps** caps) {
  GstCaps* wanted = GST_JOINT_BILATERAL(aggregator)->state.streaming->out_caps;
  if (!gst_caps_can_intersect(wanted, downstream)) return GST_FLOW_NOT_NEGOTIATED;
  *caps = gst_caps_ref(wanted);
  return GST_FLOW_OK;
}

static gboolean gst_joint_bilateral_decide_allocation(GstAggregator*, GstQuery* query) {
  return ChoosePool(query);
}

static gboolean gst_joint_bilateral_start(GstAggregator* aggregator) {
  GstJointBilateral* self = GST_JOINT_BILATERAL(aggregator);
  JointState& state = self->state;
  state.flushing.Reset();
  return state.controls.Try([&] { state.streaming.emplace(state.controls, self->guide_pad); });
}

static gboolean gst_joint_bilateral_stop(GstAggregator* aggregator) {
  JointState& state = GST_JOINT_BILATERAL(aggregator)->state;
  state.guide_link.Stop();
  state.streaming.reset();
  return TRUE;
}

static void gst_joint_bilateral_set_property(GObject* object, guint prop_id, const GValue* value,
                                             GParamSpec* pspec) {
  GST_JOINT_BILATERAL(object)->state.controls.SetProperty(prop_id, value, pspec);
}

static void gst_joint_bilateral_get_property(GObject* object, guint prop_id, GValue* value,
                                             GParamSpec* pspec) {
  GST_JOINT_BILATERAL(object)->state.controls.GetProperty(prop_id, value, pspec);
}

static void gst_joint_bilateral_finalize(GObject* object) {
  GST_JOINT_BILATERAL(object)->state.~JointState();
  G_OBJECT_CLASS(parent_class)->finalize(object);
}

static void gst_joint_bilateral_class_init(GstJointBilateralClass* klass) {
  GObjectClass* gobject_class = G_OBJECT_CLASS(klass);
  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  GstAggregatorClass* agg_class = GST_AGGREGATOR_CLASS(klass);

  gobject_class->set_property = gst_joint_bilateral_set_property;
  gobject_class->get_property = gst_joint_bilateral_get_property;
  gobject_class->finalize = gst_joint_bilateral_finalize;
  Controls<Settings>::InstallProperties(gobject_class, kJointBilateralProperties);

  gst_element_class_set_static_metadata(
      element_class, "Joint bilateral filter", "Filter/Effect/Video",
      "Smooths and enlarges video along the edges of a second stream", "The gst-bilateral authors");

  g_autoptr(GstCaps) caps = NewWholeFrameCaps();
  AddPadTemplate(element_class, "sink", GST_PAD_SINK, caps, GST_TYPE_AGGREGATOR_PAD);
  AddPadTemplate(element_class, "guide", GST_PAD_SINK, caps, GST_TYPE_AGGREGATOR_PAD);
  AddPadTemplate(element_class, "src", GST_PAD_SRC, caps, GST_TYPE_AGGREGATOR_PAD);

  agg_class->start = GST_DEBUG_FUNCPTR(gst_joint_bilateral_start);
  agg_class->stop = GST_DEBUG_FUNCPTR(gst_joint_bilateral_stop);
  agg_class->sink_event = GST_DEBUG_FUNCPTR(gst_joint_bilateral_sink_event);
  agg_class->sink_event_pre_queue = GST_DEBUG_FUNCPTR(gst_joint_bilateral_sink_event_pre_queue);
  agg_class->sink_query = GST_DEBUG_FUNCPTR(gst_joint_bilateral_sink_query);
  agg_class->src_event = GST_DEBUG_FUNCPTR(gst_joint_bilateral_src_event);
  agg_class->src_query = GST_DEBUG_FUNCPTR(gst_joint_bilateral_src_query);
  agg_class->negotiate = GST_DEBUG_FUNCPTR(gst_joint_bilateral_negotiate);
  agg_class->update_src_caps = GST_DEBUG_FUNCPTR(gst_joint_bilateral_update_src_caps);
  agg_class->decide_allocation = GST_DEBUG_FUNCPTR(gst_joint_bilateral_decide_allocation);
  agg_class->get_next_time = GST_DEBUG_FUNCPTR(gst_joint_bilateral_get_next_time);
  agg_class->aggregate = GST_DEBUG_FUNCPTR(gst_joint_bilateral_aggregate);
}

static GstAggregatorPad* gst_joint_bilateral_add_pad(GstJointBilateral* self, const char* name) {
  GstPad* pad = gst_pad_new_from_template(
      gst_element_class_get_pad_template(GST_ELEMENT_GET_CLASS(self), name), name);
  GST_PAD_SET_ACCEPT_INTERSECT(pad);
  gst_element_add_pad(GST_ELEMENT(self), pad);
  return GST_AGGREGATOR_PAD(pad);
}

static void gst_joint_bilateral_init(GstJointBilateral* self) {
  self->input_pad = gst_joint_bilateral_add_pad(self, "sink");
  self->guide_pad = gst_joint_bilateral_add_pad(self, "guide");
  new (&self->state) JointState(&self->parent, self->input_pad, self->guide_pad);
  g_signal_connect(self->guide_pad, "unlinked", G_CALLBACK(gst_joint_bilateral_guide_unlinked),
                   self);
}
