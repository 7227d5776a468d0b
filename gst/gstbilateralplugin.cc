// The plugin's entry point.
#include "gst/gstbilateral.h"
#include "gst/gstbilateralconfig.h"

static gboolean plugin_init(GstPlugin* plugin) { return GST_ELEMENT_REGISTER(bilateral, plugin); }

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, bilateral,
                  "Edge-preserving smoothing and denoising of video", plugin_init, PACKAGE_VERSION,
                  "LGPL", PACKAGE, PACKAGE_ORIGIN)
