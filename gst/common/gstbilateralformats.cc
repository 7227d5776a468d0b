#include "gst/common/gstbilateralformats.h"

namespace bilateral::gst {
namespace {

constexpr Format Planes(PlaneFormat a, PlaneFormat b = {}, PlaneFormat c = {}, PlaneFormat d = {}) {
  return {{a, b, c, d}};
}

constexpr Format PlanarYuv(int sub_x, int sub_y) {
  return Planes({"Y"}, {"U", sub_x, sub_y}, {"V", sub_x, sub_y});
}

constexpr Format LittleEndian(int depth, Format format, int shift = 0) {
  return {format.planes, depth, shift, false};
}

constexpr Format BigEndian(int depth, Format format) { return {format.planes, depth, 0, true}; }

constexpr Format HostEndian(int depth, Format format) {
  return G_BYTE_ORDER == G_BIG_ENDIAN ? BigEndian(depth, format) : LittleEndian(depth, format);
}

struct Row {
  GstVideoFormat id;
  Format format;
};

// Written out because GstVideoFormatInfo has wrong offsets for some, such as V in P010.
// Negotiation prefers earlier rows when nothing else decides.
constexpr Row kFormats[] = {
    {GST_VIDEO_FORMAT_I420, PlanarYuv(2, 2)},
    {GST_VIDEO_FORMAT_YV12, Planes({"Y"}, {"V", 2, 2}, {"U", 2, 2})},
    {GST_VIDEO_FORMAT_A420, Planes({"Y"}, {"U", 2, 2}, {"V", 2, 2}, {"A"})},
    {GST_VIDEO_FORMAT_Y42B, PlanarYuv(2, 1)},
    {GST_VIDEO_FORMAT_Y444, PlanarYuv(1, 1)},
    {GST_VIDEO_FORMAT_Y41B, PlanarYuv(4, 1)},
    {GST_VIDEO_FORMAT_NV12, Planes({"Y"}, {"UV", 2, 2})},
    {GST_VIDEO_FORMAT_NV21, Planes({"Y"}, {"VU", 2, 2})},
    {GST_VIDEO_FORMAT_NV16, Planes({"Y"}, {"UV", 2, 1})},
    {GST_VIDEO_FORMAT_NV61, Planes({"Y"}, {"VU", 2, 1})},
    {GST_VIDEO_FORMAT_NV24, Planes({"Y"}, {"UV"})},
    {GST_VIDEO_FORMAT_YUY2, Planes({"YUYV", 2})},
    {GST_VIDEO_FORMAT_UYVY, Planes({"UYVY", 2})},
    {GST_VIDEO_FORMAT_YVYU, Planes({"YVYU", 2})},
    {GST_VIDEO_FORMAT_AYUV, Planes({"AYUV"})},
    {GST_VIDEO_FORMAT_VUYA, Planes({"VUYA"})},
    {GST_VIDEO_FORMAT_GBR, Planes({"G"}, {"B"}, {"R"})},
    {GST_VIDEO_FORMAT_RGB, Planes({"RGB"})},
    {GST_VIDEO_FORMAT_BGR, Planes({"BGR"})},
    {GST_VIDEO_FORMAT_RGBx, Planes({"RGBx"})},
    {GST_VIDEO_FORMAT_BGRx, Planes({"BGRx"})},
    {GST_VIDEO_FORMAT_xRGB, Planes({"xRGB"})},
    {GST_VIDEO_FORMAT_xBGR, Planes({"xBGR"})},
    {GST_VIDEO_FORMAT_RGBA, Planes({"RGBA"})},
    {GST_VIDEO_FORMAT_BGRA, Planes({"BGRA"})},
    {GST_VIDEO_FORMAT_ARGB, Planes({"ARGB"})},
    {GST_VIDEO_FORMAT_ABGR, Planes({"ABGR"})},
    {GST_VIDEO_FORMAT_GBRA, Planes({"G"}, {"B"}, {"R"}, {"A"})},
    {GST_VIDEO_FORMAT_I420_10LE, LittleEndian(10, PlanarYuv(2, 2))},
    {GST_VIDEO_FORMAT_I420_12LE, LittleEndian(12, PlanarYuv(2, 2))},
    {GST_VIDEO_FORMAT_I422_10LE, LittleEndian(10, PlanarYuv(2, 1))},
    {GST_VIDEO_FORMAT_I422_12LE, LittleEndian(12, PlanarYuv(2, 1))},
    {GST_VIDEO_FORMAT_Y444_10LE, LittleEndian(10, PlanarYuv(1, 1))},
    {GST_VIDEO_FORMAT_Y444_12LE, LittleEndian(12, PlanarYuv(1, 1))},
    {GST_VIDEO_FORMAT_Y444_16LE, LittleEndian(16, PlanarYuv(1, 1))},
    {GST_VIDEO_FORMAT_A444_10LE, LittleEndian(10, Planes({"Y"}, {"U"}, {"V"}, {"A"}))},
    {GST_VIDEO_FORMAT_P010_10LE, LittleEndian(10, Planes({"Y"}, {"UV", 2, 2}), /*shift=*/6)},
    {GST_VIDEO_FORMAT_P012_LE, LittleEndian(12, Planes({"Y"}, {"UV", 2, 2}), /*shift=*/4)},
    {GST_VIDEO_FORMAT_P016_LE, LittleEndian(16, Planes({"Y"}, {"UV", 2, 2}))},
    {GST_VIDEO_FORMAT_Y210, LittleEndian(10, Planes({"YUYV", 2}), /*shift=*/6)},
    {GST_VIDEO_FORMAT_AYUV64, HostEndian(16, Planes({"AYUV"}))},
    {GST_VIDEO_FORMAT_GBR_10LE, LittleEndian(10, Planes({"G"}, {"B"}, {"R"}))},
    {GST_VIDEO_FORMAT_GBR_12LE, LittleEndian(12, Planes({"G"}, {"B"}, {"R"}))},
    {GST_VIDEO_FORMAT_RGBA64_LE, LittleEndian(16, Planes({"RGBA"}))},
    {GST_VIDEO_FORMAT_ARGB64, HostEndian(16, Planes({"ARGB"}))},
    {GST_VIDEO_FORMAT_GRAY8, Planes({"Y"})},
    {GST_VIDEO_FORMAT_GRAY16_LE, LittleEndian(16, Planes({"Y"}))},
    {GST_VIDEO_FORMAT_GRAY16_BE, BigEndian(16, Planes({"Y"}))},
};

// Adds the first structure of `caps` again with other features, and returns that copy.
GstStructure* AppendWithFeatures(GstCaps* caps, const char* features) {
  GstStructure* copy = gst_structure_copy(gst_caps_get_structure(caps, 0));
  gst_caps_append_structure_full(caps, copy, gst_caps_features_from_string(features));
  return copy;
}

void AppendAlternate(GstCaps* caps, const char* features) {
  gst_structure_set(AppendWithFeatures(caps, features), "interlace-mode", G_TYPE_STRING,
                    "alternate", nullptr);
}

GstCaps* NewPlainCaps() {
  GstVideoFormat ids[G_N_ELEMENTS(kFormats)];
  for (size_t i = 0; i < G_N_ELEMENTS(ids); ++i) ids[i] = kFormats[i].id;

  GstCaps* caps = gst_video_make_raw_caps(ids, G_N_ELEMENTS(ids));
  gst_caps_set_simple(caps, "width", GST_TYPE_INT_RANGE, 1, kMaxFrameSide, "height",
                      GST_TYPE_INT_RANGE, 1, kMaxFrameSide, nullptr);
  return caps;
}

}  // namespace

const Format* FindFormat(GstVideoFormat format) {
  for (const Row& row : kFormats) {
    if (row.id == format) return &row.format;
  }
  return nullptr;
}

GstCaps* NewWholeFrameCaps() {
  GstCaps* caps = NewPlainCaps();
  AppendWithFeatures(caps, "memory:SystemMemory,meta:GstVideoOverlayComposition");
  AppendWithFeatures(caps, "meta:GstVideoOverlayComposition");
  return caps;
}

GstCaps* NewFilterableCaps() {
  GstCaps* caps = NewWholeFrameCaps();
  AppendAlternate(caps, GST_CAPS_FEATURE_FORMAT_INTERLACED);
  AppendAlternate(caps, GST_CAPS_FEATURE_FORMAT_INTERLACED ",meta:GstVideoOverlayComposition");
  return caps;
}

GstCaps* NewPassableCaps() {
  GstCaps* caps = NewPlainCaps();
  AppendAlternate(caps, GST_CAPS_FEATURE_FORMAT_INTERLACED);
  AppendWithFeatures(caps, "ANY");
  // Since GStreamer 1.24, this stands for the format of all DMA buffers.
  gst_structure_set(AppendWithFeatures(caps, "memory:DMABuf"), "format", G_TYPE_STRING, "DMA_DRM",
                    nullptr);
  return caps;
}

void AddPadTemplate(GstElementClass* element_class, const char* name, GstPadDirection direction,
                    GstCaps* caps, GType pad_type) {
  GST_MINI_OBJECT_FLAG_SET(caps, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_pad_template(
      element_class,
      pad_type == GST_TYPE_PAD
          ? gst_pad_template_new(name, direction, GST_PAD_ALWAYS, caps)
          : gst_pad_template_new_with_gtype(name, direction, GST_PAD_ALWAYS, caps, pad_type));
}

}  // namespace bilateral::gst
