/**
 * plugin-bilateral:
 *
 * Edge-preserving smoothing and denoising of video.
 *
 * Since: 0.1
 */
#include "gst/bilateral/gstbilateral.h"
#include "gst/common/gstbilateraldebug.h"
#include "gst/denoise/gstbilateraldenoise.h"
#include "gst/gstbilateralconfig.h"
#include "gst/joint/gstjointbilateral.h"

GST_DEBUG_CATEGORY(gst_bilateral_debug);

static gboolean plugin_init(GstPlugin* plugin) {
  GST_DEBUG_CATEGORY_INIT(gst_bilateral_debug, "bilateral", 0, "Bilateral filter");
  return GST_ELEMENT_REGISTER(bilateral, plugin) &&
         GST_ELEMENT_REGISTER(bilateraldenoise, plugin) &&
         GST_ELEMENT_REGISTER(jointbilateral, plugin);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, bilateral,
                  "Edge-preserving smoothing and denoising of video", plugin_init, PACKAGE_VERSION,
                  "LGPL", PACKAGE, PACKAGE_ORIGIN)
