// The plugin's log category, "bilateral". Registering the plugin makes it.
#ifndef GST_BILATERAL_DEBUG_H_
#define GST_BILATERAL_DEBUG_H_

#include <gst/gst.h>

GST_DEBUG_CATEGORY_EXTERN(gst_bilateral_debug);
#define GST_CAT_DEFAULT gst_bilateral_debug

#endif  // GST_BILATERAL_DEBUG_H_
