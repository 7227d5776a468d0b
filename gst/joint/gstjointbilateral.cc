/**
 * SECTION:element-jointbilateral
 * @title: jointbilateral
 *
 * Fits the stream on the `sink` pad to the edges of the picture on the `guide` pad, and brings it
 * to that picture's size. Set #GstJointBilateral:mode to `mask` for a segmentation mask, and to
 * `depth` for a depth map. The default, `filter`, is the joint bilateral filter: each sample
 * becomes a mean of its neighbours, weighted by how near they are
 * (#GstJointBilateral:sigma-spatial) and by how alike the guide's luma is there
 * (#GstJointBilateral:sigma-range).
 *
 * Each input frame gives one output frame of its format, with the guide frame that covers its
 * running time, or else the latest. #GstJointBilateral:follow swaps those roles, for an input that
 * is slower than its guide.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 jointbilateral name=j mode=mask ! videoconvert ! autovideosink \
 *     videotestsrc pattern=ball ! video/x-raw,format=GRAY8,width=80,height=60 ! j.sink \
 *     videotestsrc pattern=ball ! video/x-raw,width=640,height=480 ! j.guide
 * ]|
 *
 * Since: 0.2
 */
#include "gst/joint/gstjointbilateral.h"

#include <algorithm>
#include <new>

#include "gst/common/gstbilateralcontrols.h"
#include "gst/common/gstbilateraldebug.h"
#include "gst/common/gstbilateralformats.h"
#include "gst/joint/gstjointbilateralflow.h"
#include "gst/joint/gstjointbilaterallinkwatch.h"
#include "gst/joint/gstjointbilateralnegotiation.h"
#include "gst/joint/gstjointbilateraloutput.h"
#include "gst/joint/gstjointbilateralpairing.h"
#include "gst/joint/gstjointbilateralproperties.h"

namespace bilateral::gst {

// Lives from start to stop, under Flow::Lock().
struct JointStreaming {
  JointStreaming(GstAggregator* element, Reporter& reporter, GstAggregatorPad* follower_pad)
      : follower(follower_pad), output(element, reporter) {}

  VideoCaps leader_caps;
  Follower follower;
  Output output;
};

struct JointState {
  JointState(GstAggregator* element, GstAggregatorPad* input, GstAggregatorPad* guide)
      : controls(GST_ELEMENT(element), kJointBilateralProperties),
        flow(element, input, guide),
        input_link(GST_PAD(input)),
        guide_link(GST_PAD(guide)) {}

  Controls<JointSettings> controls;
  Flow flow;
  LinkWatch input_link;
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

static GstFlowReturn gst_joint_bilateral_pair_frames(GstJointBilateral* self, GstBuffer* buffer,
                                                     bool late) {
  Flow& flow = self->state.flow;
  JointStreaming& streaming = *self->state.streaming;
  Follower& follower = streaming.follower;
  std::optional<Interval> shown = RunningTimes(flow.LeaderPad(), buffer);
  if (shown) {
    const GstClockTimeDiff offset = flow.FollowerOffset();
    shown = Interval{shown->start + offset, shown->end + offset};
  }
  const bool ended =
      flow.IsWaiting(flow.FollowerPad()) || (gst_aggregator_pad_is_eos(flow.FollowerPad()) &&
                                             !gst_aggregator_pad_has_buffer(flow.FollowerPad()));
  const Follower::Match match = follower.Find(shown, ended, late);
  if (match == Follower::Match::kTryAgain) return GST_FLOW_OK;
  if (match == Follower::Match::kEmpty) {
    GST_ELEMENT_ERROR(
        self, STREAM, FAILED,
        ("The %s stream ended without a frame.", flow.GuideLeads() ? "input" : "guide"), (nullptr));
    return GST_FLOW_ERROR;
  }

  gst_aggregator_selected_samples(&self->parent, buffer->pts, buffer->dts, buffer->duration,
                                  nullptr);
  gst_aggregator_pad_drop_buffer(flow.LeaderPad());
  const auto settings = self->state.controls.SettingsFor(SegmentOf(flow.LeaderPad()), buffer);
  if (!flow.GuideLeads()) {
    return streaming.output.PushFrame(
        {buffer, streaming.leader_caps, follower.Frame(), follower.Caps(), false, 0}, *settings);
  }
  const int age = IsGap(buffer) ? 0 : follower.CountOutput(shown);
  return streaming.output.PushFrame(
      {follower.Frame(), follower.Caps(), buffer, streaming.leader_caps, true, age}, *settings);
}

static GstFlowReturn gst_joint_bilateral_aggregate(GstAggregator* aggregator, gboolean timeout) {
  GstJointBilateral* self = GST_JOINT_BILATERAL(aggregator);
  Flow& flow = self->state.flow;
  const auto lock = flow.LockAfterSeek();
  JointStreaming& streaming = *self->state.streaming;
  if (flow.TakeFlush(flow.FollowerPad())) streaming.follower.MarkStale();
  if (flow.TakeFlush(flow.LeaderPad())) {
    streaming.follower.ForgetOutputs();
    streaming.output.DropHistory();
  }

  g_autoptr(GstBuffer) buffer = gst_aggregator_pad_peek_buffer(flow.LeaderPad());
  if (buffer == nullptr) return GST_FLOW_OK;
  if (flow.IsWaiting(flow.LeaderPad())) {
    // The follower's source reports the end of its segment only once it has sent all of it.
    gst_aggregator_pad_drop_buffer(flow.FollowerPad());
  } else if (SegmentOf(flow.LeaderPad()).format == GST_FORMAT_UNDEFINED) {
    // A buffer that was peeked at outlives a flush.
    gst_aggregator_pad_drop_buffer(flow.LeaderPad());
  } else {
    flow.SetResult(gst_joint_bilateral_pair_frames(self, buffer, timeout));
  }
  return GST_FLOW_OK;
}

// In a live pipeline, the follower is waited for until this running time plus the latency.
static GstClockTime gst_joint_bilateral_get_next_time(GstAggregator* aggregator) {
  JointState& state = GST_JOINT_BILATERAL(aggregator)->state;
  GstAggregatorPad* leader = state.flow.LeaderPad();
  g_autoptr(GstBuffer) buffer = gst_aggregator_pad_peek_buffer(leader);
  if (buffer == nullptr || state.flow.IsWaiting(leader) ||
      (!state.streaming->follower.HasFrame() &&
       !gst_aggregator_pad_has_buffer(state.flow.FollowerPad()))) {
    return GST_CLOCK_TIME_NONE;
  }
  const std::optional<Interval> shown = RunningTimes(leader, buffer);
  return shown && shown->start > 0 ? shown->start : 0;
}

// A camera delivers a frame just as upstream's latency ends, so the follower needs time beyond that
// to arrive. It gets one frame of the faster stream.
static void gst_joint_bilateral_update_latency(GstJointBilateral* self) {
  constexpr GstClockTime kWithoutFrameRate = GST_SECOND / 30;
  JointStreaming& streaming = *self->state.streaming;
  GstClockTime latency = GST_CLOCK_TIME_NONE;
  for (const VideoCaps* caps : {&streaming.leader_caps, &streaming.follower.NextCaps()}) {
    if (caps->caps == nullptr) continue;
    const GstVideoInfo& info = caps->info;
    latency = std::min(latency, info.fps_n > 0
                                    ? gst_util_uint64_scale_int(GST_SECOND, info.fps_d, info.fps_n)
                                    : kWithoutFrameRate);
  }
  gst_aggregator_set_latency(&self->parent, latency, latency);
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
  const bool leads = pad == self->state.flow.LeaderPad();
  (leads ? streaming.leader_caps : streaming.follower.NextCaps()).Set(caps, info);
  gst_joint_bilateral_update_latency(self);
  return TRUE;
}

static void gst_joint_bilateral_end_stream(GstJointBilateral* self, GstEvent* eos) {
  // A source that had already sent its last buffer knows nothing of the failure.
  const GstFlowReturn result = self->state.flow.Result();
  if (result == GST_FLOW_NOT_NEGOTIATED || result == GST_FLOW_NOT_LINKED) {
    GST_ELEMENT_FLOW_ERROR(self, result);
  }
  self->state.flow.SetResult(GST_FLOW_EOS);
  self->state.streaming->output.PushEnd(eos);
}

static gboolean gst_joint_bilateral_queued_event(GstJointBilateral* self, GstAggregatorPad* pad,
                                                 GstEvent* owned_event) {
  g_autoptr(GstEvent) event = owned_event;
  Flow& flow = self->state.flow;
  Output& output = self->state.streaming->output;
  const bool leads = pad == flow.LeaderPad();
  const auto chain_up = [&] {
    return GST_AGGREGATOR_CLASS(parent_class)->sink_event(&self->parent, pad, gst_event_ref(event));
  };
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_STREAM_START:
      if (leads && GST_PAD_IS_EOS(self->parent.srcpad)) {
        flow.ClearResults();
        gst_pad_push_event(self->parent.srcpad, gst_event_ref(event));
      }
      return chain_up();
    case GST_EVENT_CAPS:
      return gst_joint_bilateral_set_caps(self, pad, event);
    case GST_EVENT_SEGMENT:
      if (leads) output.StartSegment(gst_event_ref(event));
      return chain_up();
    case GST_EVENT_GAP:
      return !flow.KeepsGap(pad, event) || chain_up();
    case GST_EVENT_SEGMENT_DONE:
      if (flow.End(pad, event) && leads) output.PushEnd(gst_event_ref(event));
      return TRUE;
    case GST_EVENT_EOS:
      if (!flow.End(pad, event)) return TRUE;
      if (!leads) return chain_up();
      gst_joint_bilateral_end_stream(self, gst_event_ref(event));
      return TRUE;
    default:
      if (leads) output.PushEvent(gst_event_ref(event));
      return TRUE;
  }
}

static gboolean gst_joint_bilateral_sink_event(GstAggregator* aggregator, GstAggregatorPad* pad,
                                               GstEvent* event) {
  GstJointBilateral* self = GST_JOINT_BILATERAL(aggregator);
  Flow& flow = self->state.flow;
  if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_START ||
      GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP) {
    return GST_AGGREGATOR_CLASS(parent_class)->sink_event(aggregator, pad, event);
  }
  if (GST_EVENT_IS_SERIALIZED(event)) {
    const auto lock = flow.Lock();
    return gst_joint_bilateral_queued_event(self, pad, event);
  }
  if (pad == flow.LeaderPad()) return gst_pad_push_event(aggregator->srcpad, event);
  gst_event_unref(event);
  return TRUE;
}

static void gst_joint_bilateral_check_links(GstJointBilateral* self) {
  self->state.guide_link.Check();
  if (self->state.flow.GuideLeads()) self->state.input_link.Check();
}

static GstFlowReturn gst_joint_bilateral_sink_event_pre_queue(GstAggregator* aggregator,
                                                              GstAggregatorPad* pad,
                                                              GstEvent* event) {
  GstJointBilateral* self = GST_JOINT_BILATERAL(aggregator);
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) gst_joint_bilateral_check_links(self);
  return self->state.flow.QueueEvent(pad, event);
}

static GstFlowReturn gst_joint_bilateral_chain(GstPad* pad, GstObject* parent, GstBuffer* buffer) {
  return GST_JOINT_BILATERAL(parent)->state.flow.QueueBuffer(GST_AGGREGATOR_PAD(pad), buffer);
}

static gboolean gst_joint_bilateral_src_event(GstAggregator* aggregator, GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_SEEK:
      return GST_JOINT_BILATERAL(aggregator)->state.flow.Seek(event);
    case GST_EVENT_RECONFIGURE:
      // The base class keeps it, but only upstream can change the output's format and size.
      gst_pad_event_default(aggregator->srcpad, GST_OBJECT(aggregator), event);
      return TRUE;
    default:
      return GST_AGGREGATOR_CLASS(parent_class)->src_event(aggregator, event);
  }
}

static gboolean gst_joint_bilateral_sink_query(GstAggregator* aggregator, GstAggregatorPad* pad,
                                               GstQuery* query) {
  GstJointBilateral* self = GST_JOINT_BILATERAL(aggregator);
  JointState& state = self->state;
  switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_CAPS:
      AnswerCapsQuery(GST_PAD(pad), pad == self->guide_pad, aggregator->srcpad,
                      *state.controls.Shared().Latest(), query);
      return TRUE;
    case GST_QUERY_ALLOCATION:
      gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
      [[fallthrough]];
    case GST_QUERY_DRAIN:
      if (pad == state.flow.FollowerPad()) state.streaming->follower.ReleaseMemory();
      return TRUE;
    default:
      return GST_AGGREGATOR_CLASS(parent_class)->sink_query(aggregator, pad, query);
  }
}

// Position, duration and seekability are the leader's.
static gboolean gst_joint_bilateral_src_query(GstAggregator* aggregator, GstQuery* query) {
  const GstQueryType type = GST_QUERY_TYPE(query);
  if (type == GST_QUERY_POSITION || type == GST_QUERY_DURATION || type == GST_QUERY_SEEKING) {
    const Flow& flow = GST_JOINT_BILATERAL(aggregator)->state.flow;
    return gst_pad_peer_query(GST_PAD(flow.LeaderPad()), query);
  }
  return GST_AGGREGATOR_CLASS(parent_class)->src_query(aggregator, query);
}

// The caps depend on both frames of a pair, so this waits until the next has been chosen.
static gboolean gst_joint_bilateral_negotiate(GstAggregator* aggregator) {
  GST_JOINT_BILATERAL(aggregator)->state.streaming->output.Renegotiate();
  return TRUE;
}

static GstFlowReturn gst_joint_bilateral_update_src_caps(GstAggregator* aggregator,
                                                         GstCaps* downstream, GstCaps** caps) {
  GstCaps* wanted = GST_JOINT_BILATERAL(aggregator)->state.streaming->output.WantedCaps();
  if (!gst_caps_can_intersect(wanted, downstream)) return GST_FLOW_NOT_NEGOTIATED;
  *caps = gst_caps_ref(wanted);
  return GST_FLOW_OK;
}

static gboolean gst_joint_bilateral_decide_allocation(GstAggregator*, GstQuery* query) {
  return ChoosePool(query);
}

static gboolean gst_joint_bilateral_start(GstAggregator* aggregator) {
  JointState& state = GST_JOINT_BILATERAL(aggregator)->state;
  const auto lock = state.flow.Lock();
  state.flow.Start(state.controls.Shared().Latest()->follow == Follow::kGuide);
  return state.controls.Try(
      [&] { state.streaming.emplace(aggregator, state.controls, state.flow.FollowerPad()); });
}

static gboolean gst_joint_bilateral_stop(GstAggregator* aggregator) {
  JointState& state = GST_JOINT_BILATERAL(aggregator)->state;
  const auto lock = state.flow.Lock();
  state.input_link.Stop();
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
  Controls<JointSettings>::InstallProperties(gobject_class, kJointBilateralProperties);

  gst_element_class_set_static_metadata(
      element_class, "Joint bilateral filter", "Filter/Effect/Video",
      "Fits a mask, a depth map or other video to the edges and size of a second stream",
      "The gst-bilateral authors");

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
  for (GstAggregatorPad* pad : {self->input_pad, self->guide_pad}) {
    gst_pad_set_chain_function(GST_PAD(pad), gst_joint_bilateral_chain);
  }
  g_signal_connect_swapped(self->guide_pad, "unlinked", G_CALLBACK(gst_joint_bilateral_check_links),
                           self);
}
