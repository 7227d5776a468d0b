/**
 * SECTION:element-bilateral
 * @title: bilateral
 *
 * Smooths video and keeps its edges: each sample becomes a mean of its neighbours, weighted by
 * how near they are (#GstBilateral:sigma-spatial) and how alike (#GstBilateral:sigma-range).
 * Every property can change while playing, and takes effect at the next frame.
 *
 * ## Example launch lines
 * |[
 * gst-launch-1.0 videotestsrc ! bilateral sigma-spatial=4 sigma-range=20 ! autovideosink
 * gst-launch-1.0 v4l2src ! bilateral @preset=webcam ! videoconvert ! autovideosink
 * ]|
 */
#include "gst/gstbilateral.h"

#include <exception>
#include <mutex>
#include <new>
#include <optional>
#include <string>
#include <system_error>
#include <utility>

#include "core/filter.h"
#include "gst/gstbilateralformats.h"
#include "gst/gstbilateralframe.h"
#include "gst/gstbilateralpreset.h"
#include "gst/gstbilateralproperties.h"
#include "gst/gstbilateralsettings.h"
#include "gst/gstbilateralstats.h"

GST_DEBUG_CATEGORY_STATIC(gst_bilateral_debug);
#define GST_CAT_DEFAULT gst_bilateral_debug

enum { PROP_0, PROP_STATS, PROP_FIRST_SETTING };

namespace bilateral::gst {

// Lives from start to stop, and belongs to the streaming thread.
struct Streaming {
  explicit Streaming(SimdTarget target) : filter(target), simd(SimdTargetName(target)) {}

  Filter filter;
  const char* simd;
  const Format* format = nullptr;     // of the caps
  SharedSettings::Snapshot settings;  // of the current frame
  bool downstream_ignores_video_meta = false;
  std::optional<unsigned> logged_plan;
  std::string posted_warning;
};

struct ElementState {
  SharedSettings settings;
  std::optional<Streaming> streaming;

  std::mutex mutex;  // for the rest; never held while filtering
  Stats stats;
  GQueue unposted_refusals = G_QUEUE_INIT;  // of gchar*
};

}  // namespace bilateral::gst

using namespace bilateral;
using namespace bilateral::gst;

struct _GstBilateral {
  GstVideoFilter parent;
  ElementState state;
};

#define gst_bilateral_parent_class parent_class
G_DEFINE_TYPE_WITH_CODE(GstBilateral, gst_bilateral, GST_TYPE_VIDEO_FILTER,
                        G_IMPLEMENT_INTERFACE(GST_TYPE_PRESET, gst_bilateral_preset_interface_init))
GST_ELEMENT_REGISTER_DEFINE(bilateral, "bilateral", GST_RANK_NONE, GST_TYPE_BILATERAL)

// Runs `work`, and turns an exception into an element error: none may unwind through C.
template <typename Work>
static bool gst_bilateral_try(GstBilateral* self, Work work) {
  try {
    work();
    return true;
  } catch (const std::bad_alloc&) {
    GST_ELEMENT_ERROR(self, RESOURCE, FAILED, ("Not enough memory to filter the video."),
                      (nullptr));
  } catch (const std::system_error& error) {
    GST_ELEMENT_ERROR(self, RESOURCE, FAILED, ("Could not start a thread: %s.", error.what()),
                      ("n-threads=1 needs no extra thread"));
  } catch (const std::exception& error) {
    GST_ELEMENT_ERROR(self, LIBRARY, FAILED, ("Could not filter the video: %s.", error.what()),
                      (nullptr));
  }
  return false;
}

static void gst_bilateral_set_stats(GstBilateral* self, const Stats& stats) {
  const std::lock_guard lock(self->state.mutex);
  self->state.stats = stats;
}

static void gst_bilateral_clear_stats(GstBilateral* self) {
  Stats stats;
  stats.simd = self->state.streaming->simd;
  gst_bilateral_set_stats(self, stats);
}

// gst-launch sets properties before an element has a bus, so refusals wait until it has one.
static void gst_bilateral_post_refusals(GstBilateral* self) {
  g_autoptr(GstBus) bus = gst_element_get_bus(GST_ELEMENT(self));
  if (bus == nullptr) return;

  std::unique_lock lock(self->state.mutex);
  GQueue refusals = std::exchange(self->state.unposted_refusals, GQueue{});
  lock.unlock();
  while (!g_queue_is_empty(&refusals)) {
    g_autofree auto* text = static_cast<gchar*>(g_queue_pop_head(&refusals));
    GST_ELEMENT_WARNING(self, LIBRARY, SETTINGS, ("%s", text), (nullptr));
  }
}

static void gst_bilateral_refuse(GstBilateral* self, GParamSpec* pspec, const char* reason) {
  gchar* text = g_strdup_printf("Ignoring the new %s: %s.", pspec->name, reason);
  GST_INFO_OBJECT(self, "%s", text);
  std::unique_lock lock(self->state.mutex);
  g_queue_push_tail(&self->state.unposted_refusals, text);
  lock.unlock();
  gst_bilateral_post_refusals(self);
}

static void gst_bilateral_report_plan(GstBilateral* self) {
  Streaming& streaming = *self->state.streaming;
  const Filter& filter = streaming.filter;

  if (streaming.logged_plan != filter.PlanSerial()) {
    streaming.logged_plan = filter.PlanSerial();
    GST_INFO_OBJECT(self, "plan: %s", filter.DescribePlan().c_str());
  }
  if (streaming.posted_warning != filter.Warning()) {
    streaming.posted_warning = filter.Warning();
    if (!filter.Warning().empty()) {
      GST_ELEMENT_WARNING(self, LIBRARY, SETTINGS, ("%s", filter.Warning().c_str()), (nullptr));
    }
  }
}

// Replaces GstVideoFilter's, which pushes an unwritten frame when a buffer cannot be mapped.
static GstFlowReturn gst_bilateral_transform(GstBaseTransform* trans, GstBuffer* inbuf,
                                             GstBuffer* outbuf) {
  GstBilateral* self = GST_BILATERAL(trans);
  Streaming& streaming = *self->state.streaming;
  if (!self->parent.negotiated) return GST_FLOW_NOT_NEGOTIATED;

  const GstVideoInfo& info = self->parent.in_info;
  const Layout layout = LayoutOf(info, *streaming.format, inbuf);
  const MappedFrame in(info, layout, inbuf, GST_MAP_READ);
  if (in.Fault() != nullptr) {
    GST_ELEMENT_ERROR(self, STREAM, FORMAT, ("The input buffer %s.", in.Fault()),
                      ("%" G_GSIZE_FORMAT " bytes for %s at %dx%d", gst_buffer_get_size(inbuf),
                       GST_VIDEO_INFO_NAME(&info), info.width, info.height));
    return GST_FLOW_ERROR;
  }
  const MappedFrame out(self->parent.out_info, layout, outbuf, GST_MAP_WRITE);
  if (out.Fault() != nullptr) {
    GST_ELEMENT_ERROR(self, RESOURCE, WRITE, ("The output buffer %s.", out.Fault()), (nullptr));
    return GST_FLOW_ERROR;
  }

  const bool written = gst_bilateral_try(self, [&] {
    gst_bilateral_set_stats(self, streaming.filter.Process(*streaming.settings, layout,
                                                           in.ForReading(), out.ForWriting()));
    gst_bilateral_report_plan(self);
  });
  return written ? GST_FLOW_OK : GST_FLOW_ERROR;
}

// Only the streaming thread may switch: the base class reads the flag twice for each buffer.
static void gst_bilateral_set_passthrough(GstBilateral* self, bool passthrough) {
  GstBaseTransform* trans = GST_BASE_TRANSFORM(self);
  if (passthrough == static_cast<bool>(gst_base_transform_is_passthrough(trans))) return;

  GST_INFO_OBJECT(self, "%s passthrough", passthrough ? "entering" : "leaving");
  gst_base_transform_set_passthrough(trans, passthrough);
  if (passthrough) {
    self->state.streaming->filter.DropHistory();
    gst_bilateral_clear_stats(self);
  } else {
    // Caps that were negotiated in passthrough came without a pool.
    g_autoptr(GstBufferPool) pool = gst_base_transform_get_buffer_pool(trans);
    if (pool == nullptr) gst_base_transform_reconfigure_src(trans);
  }
}

static void gst_bilateral_before_transform(GstBaseTransform* trans, GstBuffer* buffer) {
  GstBilateral* self = GST_BILATERAL(trans);
  Streaming& streaming = *self->state.streaming;

  if (trans->segment.format == GST_FORMAT_TIME) {
    const GstClockTime stream_time =
        gst_segment_to_stream_time(&trans->segment, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer));
    if (GST_CLOCK_TIME_IS_VALID(stream_time)) gst_object_sync_values(GST_OBJECT(self), stream_time);
  }
  streaming.settings = self->state.settings.ForNextFrame();

  // Here, and not in transform, which never sees a buffer that QoS drops.
  if (GST_BUFFER_IS_DISCONT(buffer)) streaming.filter.DropHistory();

  if (!self->parent.negotiated) return;
  // Upstream was told that it may pad its frames. Those are copied if downstream would misread
  // them.
  const bool needs_repacking =
      streaming.downstream_ignores_video_meta && !HasDefaultLayout(self->parent.in_info, buffer);
  gst_bilateral_set_passthrough(
      self, IsIdentity(*streaming.settings, *streaming.format) && !needs_repacking);
}

// Size, orientation and colour space stay as they are, so whatever describes them still holds.
// The base class never offers the metas that describe memory.
static gboolean gst_bilateral_transform_meta(GstBaseTransform* trans, GstBuffer*, GstMeta* meta,
                                             GstBuffer* inbuf) {
  const GstVideoCropMeta* applied = FindPlacingCrop(GST_VIDEO_FILTER(trans)->in_info, inbuf);
  return applied == nullptr || meta != &applied->meta;
}

static gboolean gst_bilateral_decide_allocation(GstBaseTransform* trans, GstQuery* query) {
  GST_BILATERAL(trans)->state.streaming->downstream_ignores_video_meta =
      !gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  return GST_BASE_TRANSFORM_CLASS(parent_class)->decide_allocation(trans, query);
}

static gboolean gst_bilateral_set_info(GstVideoFilter* filter, GstCaps* incaps, GstVideoInfo* info,
                                       GstCaps*, GstVideoInfo*) {
  GstBilateral* self = GST_BILATERAL(filter);
  Streaming& streaming = *self->state.streaming;

  const Format* format = FindFormat(GST_VIDEO_INFO_FORMAT(info));
  if (format == nullptr || GST_VIDEO_INFO_INTERLACE_MODE(info) == GST_VIDEO_INTERLACE_MODE_FIELDS) {
    GST_ERROR_OBJECT(self, "unsupported caps %" GST_PTR_FORMAT, incaps);
    return FALSE;
  }
  streaming.format = format;
  streaming.downstream_ignores_video_meta = false;
  streaming.filter.DropHistory();

  // The allocation query comes before the first buffer, and its answer depends on this.
  const bool identity = IsIdentity(*self->state.settings.ForNextFrame(), *format);
  gst_base_transform_set_passthrough(GST_BASE_TRANSFORM(self), identity);
  if (identity) gst_bilateral_clear_stats(self);
  return TRUE;
}

static gboolean gst_bilateral_sink_event(GstBaseTransform* trans, GstEvent* event) {
  GstBilateral* self = GST_BILATERAL(trans);
  if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP && self->state.streaming) {
    self->state.streaming->filter.DropHistory();
  }
  return GST_BASE_TRANSFORM_CLASS(parent_class)->sink_event(trans, event);
}

static gboolean gst_bilateral_start(GstBaseTransform* trans) {
  GstBilateral* self = GST_BILATERAL(trans);
  gst_bilateral_post_refusals(self);

  return gst_bilateral_try(self, [self] {
    const Streaming& streaming = self->state.streaming.emplace(DefaultSimdTarget());
    const gchar* cap = g_getenv(kSimdCapVariable);
    if (cap != nullptr && FindSimdTarget(cap) == 0) {
      GST_WARNING_OBJECT(self, "%s=%s names no target of this CPU; using %s", kSimdCapVariable, cap,
                         streaming.simd);
    }
    gst_bilateral_clear_stats(self);
  });
}

// Frees the history, the threads and the scratch memory. The stats stay readable.
static gboolean gst_bilateral_stop(GstBaseTransform* trans) {
  GstBilateral* self = GST_BILATERAL(trans);
  self->parent.negotiated = FALSE;
  self->state.streaming.reset();
  return TRUE;
}

void gst_bilateral_begin_update(GstBilateral* self) { self->state.settings.BeginUpdate(); }

void gst_bilateral_end_update(GstBilateral* self) { self->state.settings.EndUpdate(); }

static void gst_bilateral_set_property(GObject* object, guint prop_id, const GValue* value,
                                       GParamSpec* pspec) {
  GstBilateral* self = GST_BILATERAL(object);
  const guint index = prop_id - PROP_FIRST_SETTING;
  if (index >= SettingCount()) {
    G_OBJECT_WARN_INVALID_PROPERTY_ID(object, prop_id, pspec);
    return;
  }
  try {
    self->state.settings.Change([&](Settings& settings) { SetSetting(settings, index, value); });
  } catch (const std::bad_alloc&) {
    GST_ELEMENT_ERROR(self, RESOURCE, FAILED, ("Not enough memory to set %s.", pspec->name),
                      (nullptr));
  } catch (const std::exception& error) {
    gst_bilateral_refuse(self, pspec, error.what());
  }
}

static void gst_bilateral_get_property(GObject* object, guint prop_id, GValue* value,
                                       GParamSpec* pspec) {
  GstBilateral* self = GST_BILATERAL(object);
  const guint index = prop_id - PROP_FIRST_SETTING;
  if (prop_id == PROP_STATS) {
    const std::lock_guard lock(self->state.mutex);
    g_value_take_boxed(value, NewStatsStructure(self->state.stats));
  } else if (index < SettingCount()) {
    GetSetting(*self->state.settings.Latest(), index, value);
  } else {
    G_OBJECT_WARN_INVALID_PROPERTY_ID(object, prop_id, pspec);
  }
}

static void gst_bilateral_finalize(GObject* object) {
  GstBilateral* self = GST_BILATERAL(object);
  g_queue_clear_full(&self->state.unposted_refusals, g_free);
  self->state.~ElementState();
  G_OBJECT_CLASS(parent_class)->finalize(object);
}

static void gst_bilateral_class_init(GstBilateralClass* klass) {
  GObjectClass* gobject_class = G_OBJECT_CLASS(klass);
  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  GstBaseTransformClass* trans_class = GST_BASE_TRANSFORM_CLASS(klass);
  GstVideoFilterClass* filter_class = GST_VIDEO_FILTER_CLASS(klass);

  GST_DEBUG_CATEGORY_INIT(gst_bilateral_debug, "bilateral", 0, "Bilateral filter");

  gobject_class->set_property = gst_bilateral_set_property;
  gobject_class->get_property = gst_bilateral_get_property;
  gobject_class->finalize = gst_bilateral_finalize;

  InstallSettingProperties(gobject_class, PROP_FIRST_SETTING);
  g_object_class_install_property(
      gobject_class, PROP_STATS,
      g_param_spec_boxed("stats", "Statistics",
                         "How the last frame was filtered: method, block size, times in "
                         "nanoseconds, sigmas in use and noise in 8-bit levels",
                         GST_TYPE_STRUCTURE,
                         static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)));

  gst_element_class_set_static_metadata(element_class, "Bilateral filter", "Filter/Effect/Video",
                                        "Smooths and denoises video, and keeps its edges",
                                        "The gst-bilateral authors");

  g_autoptr(GstCaps) caps = NewTemplateCaps();
  GST_MINI_OBJECT_FLAG_SET(caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_pad_template(
      element_class, gst_pad_template_new("sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps));
  gst_element_class_add_pad_template(
      element_class, gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, caps));

  trans_class->start = GST_DEBUG_FUNCPTR(gst_bilateral_start);
  trans_class->stop = GST_DEBUG_FUNCPTR(gst_bilateral_stop);
  trans_class->sink_event = GST_DEBUG_FUNCPTR(gst_bilateral_sink_event);
  trans_class->decide_allocation = GST_DEBUG_FUNCPTR(gst_bilateral_decide_allocation);
  trans_class->before_transform = GST_DEBUG_FUNCPTR(gst_bilateral_before_transform);
  trans_class->transform_meta = GST_DEBUG_FUNCPTR(gst_bilateral_transform_meta);
  trans_class->transform = GST_DEBUG_FUNCPTR(gst_bilateral_transform);
  // Otherwise GstVideoFilter works in place, since there is no transform_frame.
  trans_class->transform_ip = nullptr;

  filter_class->set_info = GST_DEBUG_FUNCPTR(gst_bilateral_set_info);
}

static void gst_bilateral_init(GstBilateral* self) {
  new (&self->state) ElementState;
  // A blank frame stays blank, so its GAP flag still holds.
  gst_base_transform_set_gap_aware(GST_BASE_TRANSFORM(self), TRUE);
}
