#include "gst/joint/gstjointbilateralnegotiation.h"

#include <algorithm>

#include "gst/common/gstbilateralframe.h"

namespace bilateral::gst {
namespace {

// Leaves in `part`, one pad's share of downstream's `offer`, what concerns that pad.
void AssignField(const char* field, const GstStructure* offer, bool is_guide, GstCaps* part) {
  const GValue* value = gst_structure_get_value(offer, field);
  if (!is_guide) gst_structure_remove_field(gst_caps_get_structure(part, 0), field);
  if (is_guide && value != nullptr) gst_caps_set_value(part, field, value);
}

// Where caps name no colorimetry or chroma siting, the default depends on the number of rows. Adds
// those of `input` to `output` if the new size would change them.
void KeepColours(const GstCaps* input, GstCaps* output) {
  GstVideoInfo in;
  GstVideoInfo out;
  if (!gst_video_info_from_caps(&in, input) || !gst_video_info_from_caps(&out, output)) return;
  if (!gst_video_colorimetry_is_equal(&in.colorimetry, &out.colorimetry)) {
    g_autofree gchar* colorimetry = gst_video_colorimetry_to_string(&in.colorimetry);
    gst_caps_set_simple(output, "colorimetry", G_TYPE_STRING, colorimetry, nullptr);
  }
  g_autofree gchar* site = gst_video_chroma_site_to_string(in.chroma_site);
  if (in.chroma_site != out.chroma_site && site != nullptr) {
    gst_caps_set_simple(output, "chroma-site", G_TYPE_STRING, site, nullptr);
  }
}

bool Configure(GstBufferPool* pool, GstQuery* query, guint size, guint least, guint most) {
  GstCaps* caps = nullptr;
  gst_query_parse_allocation(query, &caps, nullptr);
  GstStructure* config = gst_buffer_pool_get_config(pool);
  gst_buffer_pool_config_set_params(config, caps, size, least, most);
  if (gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr)) {
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  }
  return gst_buffer_pool_set_config(pool, config);
}

}  // namespace

GstCaps* NewOutputCaps(GstCaps* input, const GstVideoInfo& guide, bool guide_leads) {
  GstCaps* caps = gst_caps_copy(input);
  gst_caps_set_simple(caps, "width", G_TYPE_INT, guide.width, "height", G_TYPE_INT, guide.height,
                      "pixel-aspect-ratio", GST_TYPE_FRACTION, guide.par_n, guide.par_d, nullptr);
  if (guide_leads) {
    gst_caps_set_simple(caps, "framerate", GST_TYPE_FRACTION, guide.fps_n, guide.fps_d, nullptr);
  }
  KeepColours(input, caps);
  return caps;
}

void AnswerCapsQuery(GstPad* pad, bool is_guide, GstPad* source, const JointSettings& settings,
                     GstQuery* query) {
  g_autoptr(GstCaps) own = gst_pad_get_pad_template_caps(pad);
  g_autoptr(GstCaps) downstream = gst_pad_peer_query_caps(source, own);
  g_autoptr(GstCaps) allowed = gst_caps_new_empty();
  for (guint i = 0; i < gst_caps_get_size(downstream); ++i) {
    const GstStructure* offer = gst_caps_get_structure(downstream, i);
    GstCaps* part = is_guide ? gst_caps_copy(own) : gst_caps_copy_nth(downstream, i);
    for (const char* field : {"width", "height", "pixel-aspect-ratio"}) {
      AssignField(field, offer, is_guide, part);
    }
    if (settings.follow == Follow::kGuide) AssignField("framerate", offer, is_guide, part);
    allowed = gst_caps_merge(allowed, part);
  }
  g_autoptr(GstCaps) result = gst_caps_intersect_full(allowed, own, GST_CAPS_INTERSECT_FIRST);
  if (!is_guide && settings.mode != JointMode::kFilter) {
    g_autoptr(GstCaps) grey =
        gst_caps_from_string("video/x-raw, format={GRAY8, GRAY16_LE, GRAY16_BE}");
    gst_caps_take(&result, gst_caps_intersect_full(result, grey, GST_CAPS_INTERSECT_FIRST));
  }

  GstCaps* filter = nullptr;
  gst_query_parse_caps(query, &filter);
  if (filter != nullptr) {
    gst_caps_take(&result, gst_caps_intersect_full(filter, result, GST_CAPS_INTERSECT_FIRST));
  }
  gst_query_set_caps_result(query, result);
}

bool ChoosePool(GstQuery* query) {
  GstCaps* caps = nullptr;
  GstVideoInfo info;
  gst_query_parse_allocation(query, &caps, nullptr);
  if (!gst_video_info_from_caps(&info, caps)) return false;
  if (gst_query_get_n_allocation_pools(query) == 0) {
    gst_query_add_allocation_pool(query, nullptr, 0, 0, 0);
  }

  g_autoptr(GstBufferPool) pool = nullptr;
  guint size = 0;
  guint least = 0;
  guint most = 0;
  gst_query_parse_nth_allocation_pool(query, 0, &pool, &size, &least, &most);
  size = std::max(size, static_cast<guint>(info.size));
  if (pool == nullptr || !Configure(pool, query, size, least, most)) {
    gst_clear_object(&pool);
    pool = gst_video_buffer_pool_new();
    if (!Configure(pool, query, size, least, most)) return false;
  }
  gst_query_set_nth_allocation_pool(query, 0, pool, size, least, most);
  return true;
}

void CopyTimesAndFlags(GstBuffer* leader, const GstBuffer* in, GstBuffer* out) {
  const auto both =
      static_cast<GstBufferCopyFlags>(GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS);
  gst_buffer_copy_into(out, leader, both, 0, -1);
  constexpr guint kVideoFlags = ~(guint{GST_BUFFER_FLAG_LAST} - 1);
  GST_BUFFER_FLAG_UNSET(out, kVideoFlags);
  GST_BUFFER_FLAG_SET(out, in->mini_object.flags & kVideoFlags);
}

void CopyMetas(GstBuffer* in, GstVideoInfo& in_info, GstBuffer* out, GstVideoInfo& out_info) {
  const bool resized = in_info.width != out_info.width || in_info.height != out_info.height;
  const GstVideoCropMeta* applied = FindPlacingCrop(in_info, in);
  gpointer position = nullptr;
  while (GstMeta* meta = gst_buffer_iterate_meta(in, &position)) {
    const auto tagged = [meta](const char* tag) {
      return gst_meta_api_type_has_tag(meta->info->api, g_quark_from_static_string(tag));
    };
    const GstMetaTransformFunction transform = meta->info->transform_func;
    if (transform == nullptr || tagged(GST_META_TAG_MEMORY_STR) ||
        tagged(GST_META_TAG_MEMORY_REFERENCE_STR) ||
        (applied != nullptr && meta == &applied->meta)) {
      continue;
    }
    if (resized && tagged(GST_META_TAG_VIDEO_SIZE_STR)) {
      GstVideoMetaTransform scale = {&in_info, &out_info};
      transform(out, meta, in, gst_video_meta_transform_scale_get_quark(), &scale);
    } else {
      GstMetaTransformCopy copy = {FALSE, 0, static_cast<gsize>(-1)};
      transform(out, meta, in, g_quark_from_static_string("gst-copy"), &copy);
    }
  }
}

}  // namespace bilateral::gst
