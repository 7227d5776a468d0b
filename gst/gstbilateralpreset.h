// GstPreset for the element: GStreamer's preset files, on top of presets that are compiled in.
#ifndef GST_BILATERAL_PRESET_H_
#define GST_BILATERAL_PRESET_H_

#include <gst/gst.h>

void gst_bilateral_preset_interface_init(GstPresetInterface* iface);

#endif  // GST_BILATERAL_PRESET_H_
