#include "gst/common/gstbilateralregions.h"

#include <gst/video/video.h>

#include "gst/gstbilateralconfig.h"

#if HAVE_ANALYTICS
#include <gst/analytics/analytics.h>
#endif

namespace bilateral::gst {
namespace {

bool IsWanted(const Settings& settings, GQuark type) {
  return settings.region_type.empty() ||
         (type != 0 && settings.region_type == g_quark_to_string(type));
}

void AddRegionsOfInterest(const Settings& settings, GstBuffer* buffer,
                          std::vector<Rectangle>& regions) {
  gpointer position = nullptr;
  while (const GstMeta* meta = gst_buffer_iterate_meta_filtered(
             buffer, &position, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)) {
    const auto* roi = reinterpret_cast<const GstVideoRegionOfInterestMeta*>(meta);
    if (!IsWanted(settings, roi->roi_type)) continue;
    // The fields are unsigned, so a detector's box that starts before the frame has wrapped around.
    const auto length = [](guint value) { return static_cast<int>(MIN(value, G_MAXINT)); };
    regions.push_back(
        {static_cast<int>(roi->x), static_cast<int>(roi->y), length(roi->w), length(roi->h)});
  }
}

#if HAVE_ANALYTICS
bool AddDetectedObjects(const Settings& settings, GstBuffer* buffer,
                        std::vector<Rectangle>& regions) {
  gpointer position = nullptr;
  while (GstMeta* meta = gst_buffer_iterate_meta_filtered(buffer, &position,
                                                          GST_ANALYTICS_RELATION_META_API_TYPE)) {
    gpointer entry = nullptr;
    GstAnalyticsODMtd object;
    while (gst_analytics_relation_meta_iterate(reinterpret_cast<GstAnalyticsRelationMeta*>(meta),
                                               &entry, gst_analytics_od_mtd_get_mtd_type(),
                                               &object)) {
      // For a rotated box, this is the upright one around it.
      Rectangle box;
      if (IsWanted(settings, gst_analytics_od_mtd_get_obj_type(&object)) &&
          gst_analytics_od_mtd_get_location(&object, &box.x, &box.y, &box.width, &box.height,
                                            nullptr)) {
        regions.push_back(box);
      }
    }
  }
  return true;
}
#else
bool AddDetectedObjects(const Settings&, GstBuffer* buffer, std::vector<Rectangle>&) {
  const GType api = g_type_from_name("GstAnalyticsRelationMetaAPI");
  return api == 0 || gst_buffer_get_meta(buffer, api) == nullptr;
}
#endif

}  // namespace

bool FindRegions(const Settings& settings, GstBuffer* buffer, std::vector<Rectangle>& regions) {
  regions.clear();
  if (settings.regions == Regions::kAll) return true;
  AddRegionsOfInterest(settings, buffer, regions);
  return AddDetectedObjects(settings, buffer, regions);
}

}  // namespace bilateral::gst
