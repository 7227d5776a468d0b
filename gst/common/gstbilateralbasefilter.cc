#include "gst/common/gstbilateralbasefilter.h"

#include <new>
#include <utility>

#include "gst/common/gstbilateraldebug.h"
#include "gst/common/gstbilateralformats.h"
#include "gst/common/gstbilateralframe.h"
#include "gst/common/gstbilateralregions.h"
#include "gst/common/gstbilateraltimeline.h"

namespace bilateral::gst {

// Belongs to the streaming thread.
struct BaseStreaming {
  explicit BaseStreaming(std::unique_ptr<FrameProcessor> made) : processor(std::move(made)) {}

  std::unique_ptr<FrameProcessor> processor;
  Timeline timeline;
  const Format* format = nullptr;  // of the caps; null if their frames cannot be mapped
  SharedSettings<Settings>::Snapshot settings;  // of the current frame
  std::vector<Rectangle> regions;               // the same
  bool downstream_ignores_video_meta = false;
  bool asked_for_system_memory = false;
  bool warned_of_unread_regions = false;
};

}  // namespace bilateral::gst

using namespace bilateral;
using namespace bilateral::gst;

static gpointer parent_class;
static GstCaps* filterable_caps;

static const GstBilateralBaseFilterClass& class_of(GstBilateralBaseFilter* self) {
  return *GST_BILATERAL_BASE_FILTER_CLASS(G_OBJECT_GET_CLASS(self));
}

// Whatever the format.
static bool gst_bilateral_base_filter_is_off(GstBilateralBaseFilter* self,
                                             const Settings& settings) {
  return class_of(self).is_identity(settings, *FindFormat(GST_VIDEO_FORMAT_I420));
}

static bool gst_bilateral_base_filter_can_pass(GstBilateralBaseFilter* self,
                                               const Settings& settings) {
  return class_of(self).is_identity(settings, *self->streaming->format) &&
         !class_of(self).keeps_history(settings);
}

static void gst_bilateral_base_filter_find_regions(GstBilateralBaseFilter* self,
                                                   GstBuffer* buffer) {
  BaseStreaming& streaming = *self->streaming;
  const bool read = FindRegions(*streaming.settings, buffer, streaming.regions);
  if (!read && !std::exchange(streaming.warned_of_unread_regions, true)) {
    self->controls.Warn(
        "Ignoring the detector's objects: this plugin was built without gstreamer-analytics-1.0.");
  }
}

// Replaces GstVideoFilter's, which pushes an unwritten frame when a buffer cannot be mapped.
static GstFlowReturn gst_bilateral_base_filter_transform(GstBaseTransform* trans, GstBuffer* inbuf,
                                                         GstBuffer* outbuf) {
  GstBilateralBaseFilter* self = GST_BILATERAL_BASE_FILTER(trans);
  BaseStreaming& streaming = *self->streaming;
  if (!self->parent.negotiated) return GST_FLOW_NOT_NEGOTIATED;

  const GstVideoInfo& info = self->parent.in_info;
  const Layout layout = LayoutOf(info, *streaming.format, inbuf);
  const MappedFrame in(info, layout, inbuf, GST_MAP_READ);
  if (!in.IsUsable(GST_ELEMENT(self), "input")) return GST_FLOW_ERROR;
  const MappedFrame out(self->parent.out_info, layout, outbuf, GST_MAP_WRITE);
  if (!out.IsUsable(GST_ELEMENT(self), "output")) return GST_FLOW_ERROR;

  const auto find_regions = [&] { gst_bilateral_base_filter_find_regions(self, inbuf); };
  if (!self->controls.Try(find_regions)) return GST_FLOW_ERROR;
  const bool written = streaming.processor->Process(*streaming.settings, layout, in.ForReading(),
                                                    out.ForWriting(), streaming.regions);
  return written ? GST_FLOW_OK : GST_FLOW_ERROR;
}

// Only the streaming thread may switch: GstBaseTransform reads the flag twice for each buffer.
static void gst_bilateral_base_filter_set_passthrough(GstBilateralBaseFilter* self,
                                                      bool passthrough) {
  GstBaseTransform* trans = GST_BASE_TRANSFORM(self);
  if (passthrough == static_cast<bool>(gst_base_transform_is_passthrough(trans))) return;

  GST_INFO_OBJECT(self, "%s passthrough", passthrough ? "entering" : "leaving");
  gst_base_transform_set_passthrough(trans, passthrough);
  if (passthrough) {
    self->streaming->processor->DropHistory();
    self->controls.ClearStats();
  } else {
    // Caps that were negotiated in passthrough came without a pool.
    g_autoptr(GstBufferPool) pool = gst_base_transform_get_buffer_pool(trans);
    if (pool == nullptr) gst_base_transform_reconfigure_src(trans);
  }
}

// For caps that were accepted while there was nothing to do.
static void gst_bilateral_base_filter_ask_for_system_memory(GstBilateralBaseFilter* self) {
  BaseStreaming& streaming = *self->streaming;
  const bool needed = !gst_bilateral_base_filter_is_off(self, *streaming.settings);
  if (needed && !streaming.asked_for_system_memory) {
    GST_ELEMENT_WARNING(self, STREAM, FORMAT,
                        ("Frames pass unfiltered until upstream sends them in system memory."),
                        (nullptr));
    gst_base_transform_reconfigure_sink(GST_BASE_TRANSFORM(self));
  }
  streaming.asked_for_system_memory = needed;
}

static void gst_bilateral_base_filter_before_transform(GstBaseTransform* trans, GstBuffer* buffer) {
  GstBilateralBaseFilter* self = GST_BILATERAL_BASE_FILTER(trans);
  BaseStreaming& streaming = *self->streaming;

  streaming.settings = self->controls.SettingsFor(trans->segment, buffer);

  // Here, and not in transform, which never sees a buffer that QoS drops.
  if (streaming.timeline.JumpsTo(trans->segment, buffer)) streaming.processor->DropHistory();

  if (!self->parent.negotiated) return;
  if (streaming.format == nullptr) return gst_bilateral_base_filter_ask_for_system_memory(self);
  // Upstream was told that it may pad its frames. Those are copied if downstream would misread
  // them.
  const bool needs_repacking =
      streaming.downstream_ignores_video_meta && !HasDefaultLayout(self->parent.in_info, buffer);
  gst_bilateral_base_filter_set_passthrough(
      self, gst_bilateral_base_filter_can_pass(self, *streaming.settings) && !needs_repacking);
}

// Size, orientation and colour space stay as they are, so whatever describes them still holds.
// GstBaseTransform never offers the metas that describe memory.
static gboolean gst_bilateral_base_filter_transform_meta(GstBaseTransform* trans, GstBuffer*,
                                                         GstMeta* meta, GstBuffer* inbuf) {
  // Looking for it goes through all the metas, and a detector may have attached thousands.
  if (meta->info->api != GST_VIDEO_CROP_META_API_TYPE) return TRUE;
  const GstVideoCropMeta* applied = FindPlacingCrop(GST_VIDEO_FILTER(trans)->in_info, inbuf);
  return applied == nullptr || meta != &applied->meta;
}

// An overlay upstream attaches its meta only if it learns that downstream will draw it.
static gboolean gst_bilateral_base_filter_filter_meta(GstBaseTransform*, GstQuery*, GType api,
                                                      const GstStructure*) {
  return api == GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE;
}

static GstCaps* gst_bilateral_base_filter_transform_caps(GstBaseTransform* trans,
                                                         GstPadDirection direction, GstCaps* caps,
                                                         GstCaps* filter) {
  GstBilateralBaseFilter* self = GST_BILATERAL_BASE_FILTER(trans);
  const bool off = gst_bilateral_base_filter_is_off(self, *self->controls.Shared().ForNextFrame());
  // Caps in use stay acceptable, as upstream may have no others, but are no longer offered.
  g_autoptr(GstCaps) current = gst_pad_get_current_caps(trans->sinkpad);
  const bool in_use =
      direction == GST_PAD_SINK && current != nullptr && gst_caps_is_equal(caps, current);
  g_autoptr(GstCaps) other =
      off || in_use ? gst_caps_ref(caps)
                    : gst_caps_intersect_full(caps, filterable_caps, GST_CAPS_INTERSECT_FIRST);
  return filter != nullptr ? gst_caps_intersect_full(filter, other, GST_CAPS_INTERSECT_FIRST)
                           : gst_caps_ref(other);
}

static gboolean gst_bilateral_base_filter_decide_allocation(GstBaseTransform* trans,
                                                            GstQuery* query) {
  GST_BILATERAL_BASE_FILTER(trans)->streaming->downstream_ignores_video_meta =
      !gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  return GST_BASE_TRANSFORM_CLASS(parent_class)->decide_allocation(trans, query);
}

static gboolean gst_bilateral_base_filter_set_info(GstVideoFilter* filter, GstCaps* incaps,
                                                   GstVideoInfo* info, GstCaps*, GstVideoInfo*) {
  GstBilateralBaseFilter* self = GST_BILATERAL_BASE_FILTER(filter);
  BaseStreaming& streaming = *self->streaming;

  if (GST_VIDEO_INFO_INTERLACE_MODE(info) == GST_VIDEO_INTERLACE_MODE_FIELDS) {
    GST_ERROR_OBJECT(self, "unsupported caps %" GST_PTR_FORMAT, incaps);
    return FALSE;
  }
  const bool filterable = gst_caps_can_intersect(incaps, filterable_caps);
  streaming.format = filterable ? FindFormat(GST_VIDEO_INFO_FORMAT(info)) : nullptr;
  streaming.downstream_ignores_video_meta = false;
  streaming.asked_for_system_memory = false;
  streaming.processor->DropHistory();

  // The allocation query comes before the first buffer, and its answer depends on this.
  const bool passthrough =
      streaming.format == nullptr ||
      gst_bilateral_base_filter_can_pass(self, *self->controls.Shared().ForNextFrame());
  gst_base_transform_set_passthrough(GST_BASE_TRANSFORM(self), passthrough);
  if (passthrough) self->controls.ClearStats();
  return TRUE;
}

static gboolean gst_bilateral_base_filter_sink_event(GstBaseTransform* trans, GstEvent* event) {
  GstBilateralBaseFilter* self = GST_BILATERAL_BASE_FILTER(trans);
  if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP && self->streaming != nullptr) {
    self->streaming->timeline = {};
    self->streaming->processor->DropHistory();
  }
  return GST_BASE_TRANSFORM_CLASS(parent_class)->sink_event(trans, event);
}

static gboolean gst_bilateral_base_filter_start(GstBaseTransform* trans) {
  GstBilateralBaseFilter* self = GST_BILATERAL_BASE_FILTER(trans);
  return self->controls.Try(
      [&] { self->streaming = new BaseStreaming(class_of(self).new_processor(self)); });
}

// Frees the history, the threads and the scratch memory. The stats stay readable.
static gboolean gst_bilateral_base_filter_stop(GstBaseTransform* trans) {
  GstBilateralBaseFilter* self = GST_BILATERAL_BASE_FILTER(trans);
  self->parent.negotiated = FALSE;
  delete std::exchange(self->streaming, nullptr);
  return TRUE;
}

static void gst_bilateral_base_filter_set_property(GObject* object, guint prop_id,
                                                   const GValue* value, GParamSpec* pspec) {
  GST_BILATERAL_BASE_FILTER(object)->controls.SetProperty(prop_id, value, pspec);
}

static void gst_bilateral_base_filter_get_property(GObject* object, guint prop_id, GValue* value,
                                                   GParamSpec* pspec) {
  GST_BILATERAL_BASE_FILTER(object)->controls.GetProperty(prop_id, value, pspec);
}

void gst_bilateral_base_filter_class_install_properties(GstBilateralBaseFilterClass* klass,
                                                        const PropertyList<Settings>& properties) {
  GObjectClass* gobject_class = G_OBJECT_CLASS(klass);
  gobject_class->set_property = gst_bilateral_base_filter_set_property;
  gobject_class->get_property = gst_bilateral_base_filter_get_property;
  Controls<Settings>::InstallProperties(gobject_class, properties);
  klass->properties = &properties;
}

static void gst_bilateral_base_filter_finalize(GObject* object) {
  std::destroy_at(&GST_BILATERAL_BASE_FILTER(object)->controls);
  G_OBJECT_CLASS(parent_class)->finalize(object);
}

static void gst_bilateral_base_filter_class_init(gpointer klass, gpointer) {
  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  GstBaseTransformClass* trans_class = GST_BASE_TRANSFORM_CLASS(klass);
  GstVideoFilterClass* filter_class = GST_VIDEO_FILTER_CLASS(klass);

  parent_class = g_type_class_peek_parent(klass);
  G_OBJECT_CLASS(klass)->finalize = gst_bilateral_base_filter_finalize;

  g_autoptr(GstCaps) caps = NewPassableCaps();
  AddPadTemplate(element_class, "sink", GST_PAD_SINK, caps);
  AddPadTemplate(element_class, "src", GST_PAD_SRC, caps);
  filterable_caps = NewFilterableCaps();
  GST_MINI_OBJECT_FLAG_SET(filterable_caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);

  trans_class->start = GST_DEBUG_FUNCPTR(gst_bilateral_base_filter_start);
  trans_class->stop = GST_DEBUG_FUNCPTR(gst_bilateral_base_filter_stop);
  trans_class->sink_event = GST_DEBUG_FUNCPTR(gst_bilateral_base_filter_sink_event);
  trans_class->transform_caps = GST_DEBUG_FUNCPTR(gst_bilateral_base_filter_transform_caps);
  trans_class->filter_meta = GST_DEBUG_FUNCPTR(gst_bilateral_base_filter_filter_meta);
  trans_class->decide_allocation = GST_DEBUG_FUNCPTR(gst_bilateral_base_filter_decide_allocation);
  trans_class->before_transform = GST_DEBUG_FUNCPTR(gst_bilateral_base_filter_before_transform);
  trans_class->transform_meta = GST_DEBUG_FUNCPTR(gst_bilateral_base_filter_transform_meta);
  trans_class->transform = GST_DEBUG_FUNCPTR(gst_bilateral_base_filter_transform);
  // Otherwise GstVideoFilter works in place, since there is no transform_frame.
  trans_class->transform_ip = nullptr;

  filter_class->set_info = GST_DEBUG_FUNCPTR(gst_bilateral_base_filter_set_info);

  gst_type_mark_as_plugin_api(GST_TYPE_BILATERAL_BASE_FILTER, static_cast<GstPluginAPIFlags>(0));
}

static void gst_bilateral_base_filter_init(GTypeInstance* instance, gpointer klass) {
  GstBilateralBaseFilter* self = GST_BILATERAL_BASE_FILTER(instance);
  new (&self->controls)
      Controls<Settings>(GST_ELEMENT(self), *GST_BILATERAL_BASE_FILTER_CLASS(klass)->properties);
  // A blank frame stays blank, so its GAP flag still holds.
  gst_base_transform_set_gap_aware(GST_BASE_TRANSFORM(self), TRUE);
}

/**
 * GstBilateralBaseFilter:
 *
 * The base class of #bilateral and #bilateraldenoise.
 *
 * Since: 0.3
 */
GType gst_bilateral_base_filter_get_type() {
  // G_DEFINE_ABSTRACT_TYPE would not pass the subclass to init.
  static const GType type = g_type_register_static_simple(
      GST_TYPE_VIDEO_FILTER, "GstBilateralBaseFilter", sizeof(GstBilateralBaseFilterClass),
      gst_bilateral_base_filter_class_init, sizeof(GstBilateralBaseFilter),
      gst_bilateral_base_filter_init, G_TYPE_FLAG_ABSTRACT);
  return type;
}
