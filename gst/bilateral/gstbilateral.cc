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
 *
 * Since: 0.1
 */
#include "gst/bilateral/gstbilateral.h"

#include <new>
#include <optional>
#include <vector>

#include "gst/bilateral/gstbilateralpreset.h"
#include "gst/bilateral/gstbilateralpropertylist.h"
#include "gst/common/gstbilateralcontrols.h"
#include "gst/common/gstbilateraldebug.h"
#include "gst/common/gstbilateralformats.h"
#include "gst/common/gstbilateralframe.h"

namespace bilateral::gst {

// Lives from start to stop, and belongs to the streaming thread.
struct Streaming {
  explicit Streaming(Reporter& reporter) : filter(reporter) {}

  ReportingFilter<Filter> filter;
  const Format* format = nullptr;  // of the caps; null if their frames cannot be mapped
  SharedSettings<Settings>::Snapshot settings;  // of the current frame
  std::vector<Rectangle> regions;               // the same
  bool downstream_ignores_video_meta = false;
  bool asked_for_system_memory = false;
};

struct ElementState {
  explicit ElementState(GstElement* element) : controls(element, kBilateralProperties) {}

  Controls<Settings> controls;
  LaunchLine launch_line;
  std::optional<Streaming> streaming;
};

}  // namespace bilateral::gst

using namespace bilateral;
using namespace bilateral::gst;

struct _GstBilateral {
  GstVideoFilter parent;
  ElementState state;
};

static gboolean gst_bilateral_load_preset(GstPreset* preset, const gchar* name) {
  ElementState& state = GST_BILATERAL(preset)->state;
  return LoadPreset(state.controls, state.launch_line, name);
}

static void gst_bilateral_preset_interface_init(GstPresetInterface* iface) {
  SetPresetFileMethods(iface);
  iface->load_preset = gst_bilateral_load_preset;
}

#define gst_bilateral_parent_class parent_class
G_DEFINE_TYPE_WITH_CODE(GstBilateral, gst_bilateral, GST_TYPE_VIDEO_FILTER,
                        G_IMPLEMENT_INTERFACE(GST_TYPE_PRESET, gst_bilateral_preset_interface_init))
GST_ELEMENT_REGISTER_DEFINE(bilateral, "bilateral", GST_RANK_NONE, GST_TYPE_BILATERAL)

static GstCaps* gst_bilateral_filterable_caps;

// Whatever the format.
static bool gst_bilateral_is_off(const Settings& settings) {
  return IsIdentity(settings, *FindFormat(GST_VIDEO_FORMAT_I420));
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
  if (!in.IsUsable(GST_ELEMENT(self), "input")) return GST_FLOW_ERROR;
  const MappedFrame out(self->parent.out_info, layout, outbuf, GST_MAP_WRITE);
  if (!out.IsUsable(GST_ELEMENT(self), "output")) return GST_FLOW_ERROR;

  const bool written = streaming.filter.Run([&](Filter& filter) {
    FindRegions(*streaming.settings, inbuf, streaming.regions);
    return filter.Process(*streaming.settings, layout, in.ForReading(), out.ForWriting(),
                          streaming.regions);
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
    self->state.controls.ClearStats();
  } else {
    // Caps that were negotiated in passthrough came without a pool.
    g_autoptr(GstBufferPool) pool = gst_base_transform_get_buffer_pool(trans);
    if (pool == nullptr) gst_base_transform_reconfigure_src(trans);
  }
}

// For caps that were accepted while there was nothing to do.
static void gst_bilateral_ask_for_system_memory(GstBilateral* self) {
  Streaming& streaming = *self->state.streaming;
  const bool needed = !gst_bilateral_is_off(*streaming.settings);
  if (needed && !streaming.asked_for_system_memory) {
    GST_ELEMENT_WARNING(self, STREAM, FORMAT,
                        ("Frames pass unfiltered until upstream sends them in system memory."),
                        (nullptr));
    gst_base_transform_reconfigure_sink(GST_BASE_TRANSFORM(self));
  }
  streaming.asked_for_system_memory = needed;
}

static void gst_bilateral_before_transform(GstBaseTransform* trans, GstBuffer* buffer) {
  GstBilateral* self = GST_BILATERAL(trans);
  Streaming& streaming = *self->state.streaming;

  streaming.settings = self->state.controls.SettingsFor(trans->segment, buffer);

  // Here, and not in transform, which never sees a buffer that QoS drops.
  if (GST_BUFFER_IS_DISCONT(buffer)) streaming.filter.DropHistory();

  if (!self->parent.negotiated) return;
  if (streaming.format == nullptr) return gst_bilateral_ask_for_system_memory(self);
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
  // Looking for it goes through all the metas, and a detector may have attached thousands.
  if (meta->info->api != GST_VIDEO_CROP_META_API_TYPE) return TRUE;
  const GstVideoCropMeta* applied = FindPlacingCrop(GST_VIDEO_FILTER(trans)->in_info, inbuf);
  return applied == nullptr || meta != &applied->meta;
}

// An overlay upstream attaches its meta only if it learns that downstream will draw it.
static gboolean gst_bilateral_filter_meta(GstBaseTransform*, GstQuery*, GType api,
                                          const GstStructure*) {
  return api == GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE;
}

static GstCaps* gst_bilateral_transform_caps(GstBaseTransform* trans, GstPadDirection direction,
                                             GstCaps* caps, GstCaps* filter) {
  const bool off =
      gst_bilateral_is_off(*GST_BILATERAL(trans)->state.controls.Shared().ForNextFrame());
  // Caps in use stay acceptable, as upstream may have no others, but are no longer offered.
  g_autoptr(GstCaps) current = gst_pad_get_current_caps(trans->sinkpad);
  const bool in_use =
      direction == GST_PAD_SINK && current != nullptr && gst_caps_is_equal(caps, current);
  g_autoptr(GstCaps) other =
      off || in_use
          ? gst_caps_ref(caps)
          : gst_caps_intersect_full(caps, gst_bilateral_filterable_caps, GST_CAPS_INTERSECT_FIRST);
  return filter != nullptr ? gst_caps_intersect_full(filter, other, GST_CAPS_INTERSECT_FIRST)
                           : gst_caps_ref(other);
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

  if (GST_VIDEO_INFO_INTERLACE_MODE(info) == GST_VIDEO_INTERLACE_MODE_FIELDS) {
    GST_ERROR_OBJECT(self, "unsupported caps %" GST_PTR_FORMAT, incaps);
    return FALSE;
  }
  const bool filterable = gst_caps_can_intersect(incaps, gst_bilateral_filterable_caps);
  streaming.format = filterable ? FindFormat(GST_VIDEO_INFO_FORMAT(info)) : nullptr;
  streaming.downstream_ignores_video_meta = false;
  streaming.asked_for_system_memory = false;
  streaming.filter.DropHistory();

  // The allocation query comes before the first buffer, and its answer depends on this.
  const bool passthrough =
      streaming.format == nullptr ||
      IsIdentity(*self->state.controls.Shared().ForNextFrame(), *streaming.format);
  gst_base_transform_set_passthrough(GST_BASE_TRANSFORM(self), passthrough);
  if (passthrough) self->state.controls.ClearStats();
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
  ElementState& state = GST_BILATERAL(trans)->state;
  return state.controls.Try([&] { state.streaming.emplace(state.controls); });
}

// Frees the history, the threads and the scratch memory. The stats stay readable.
static gboolean gst_bilateral_stop(GstBaseTransform* trans) {
  GstBilateral* self = GST_BILATERAL(trans);
  self->parent.negotiated = FALSE;
  self->state.streaming.reset();
  return TRUE;
}

static void gst_bilateral_set_property(GObject* object, guint prop_id, const GValue* value,
                                       GParamSpec* pspec) {
  ElementState& state = GST_BILATERAL(object)->state;
  state.launch_line.MarkSet(pspec);
  state.controls.SetProperty(prop_id, value, pspec);
}

static void gst_bilateral_get_property(GObject* object, guint prop_id, GValue* value,
                                       GParamSpec* pspec) {
  GST_BILATERAL(object)->state.controls.GetProperty(prop_id, value, pspec);
}

// GObject sets the constructor's values after this, and holds notifications back until it has.
// So this one marks the end of construction.
static void gst_bilateral_constructed(GObject* object) {
  G_OBJECT_CLASS(parent_class)->constructed(object);
  g_object_notify(object, "stats");
}

static void gst_bilateral_dispatch_properties_changed(GObject* object, guint n_pspecs,
                                                      GParamSpec** pspecs) {
  GST_BILATERAL(object)->state.launch_line.EndConstruction();
  G_OBJECT_CLASS(parent_class)->dispatch_properties_changed(object, n_pspecs, pspecs);
}

static void gst_bilateral_finalize(GObject* object) {
  GST_BILATERAL(object)->state.~ElementState();
  G_OBJECT_CLASS(parent_class)->finalize(object);
}

static void gst_bilateral_class_init(GstBilateralClass* klass) {
  GObjectClass* gobject_class = G_OBJECT_CLASS(klass);
  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  GstBaseTransformClass* trans_class = GST_BASE_TRANSFORM_CLASS(klass);
  GstVideoFilterClass* filter_class = GST_VIDEO_FILTER_CLASS(klass);

  gobject_class->set_property = gst_bilateral_set_property;
  gobject_class->get_property = gst_bilateral_get_property;
  gobject_class->constructed = gst_bilateral_constructed;
  gobject_class->dispatch_properties_changed = gst_bilateral_dispatch_properties_changed;
  gobject_class->finalize = gst_bilateral_finalize;
  Controls<Settings>::InstallProperties(gobject_class, kBilateralProperties);

  gst_element_class_set_static_metadata(element_class, "Bilateral filter", "Filter/Effect/Video",
                                        "Smooths and denoises video, and keeps its edges",
                                        "The gst-bilateral authors");

  g_autoptr(GstCaps) caps = NewPassableCaps();
  AddPadTemplate(element_class, "sink", GST_PAD_SINK, caps);
  AddPadTemplate(element_class, "src", GST_PAD_SRC, caps);
  gst_bilateral_filterable_caps = NewFilterableCaps();
  GST_MINI_OBJECT_FLAG_SET(gst_bilateral_filterable_caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);

  trans_class->start = GST_DEBUG_FUNCPTR(gst_bilateral_start);
  trans_class->stop = GST_DEBUG_FUNCPTR(gst_bilateral_stop);
  trans_class->sink_event = GST_DEBUG_FUNCPTR(gst_bilateral_sink_event);
  trans_class->transform_caps = GST_DEBUG_FUNCPTR(gst_bilateral_transform_caps);
  trans_class->filter_meta = GST_DEBUG_FUNCPTR(gst_bilateral_filter_meta);
  trans_class->decide_allocation = GST_DEBUG_FUNCPTR(gst_bilateral_decide_allocation);
  trans_class->before_transform = GST_DEBUG_FUNCPTR(gst_bilateral_before_transform);
  trans_class->transform_meta = GST_DEBUG_FUNCPTR(gst_bilateral_transform_meta);
  trans_class->transform = GST_DEBUG_FUNCPTR(gst_bilateral_transform);
  // Otherwise GstVideoFilter works in place, since there is no transform_frame.
  trans_class->transform_ip = nullptr;

  filter_class->set_info = GST_DEBUG_FUNCPTR(gst_bilateral_set_info);
}

static void gst_bilateral_init(GstBilateral* self) {
  new (&self->state) ElementState(GST_ELEMENT(self));
  // A blank frame stays blank, so its GAP flag still holds.
  gst_base_transform_set_gap_aware(GST_BASE_TRANSFORM(self), TRUE);
}
