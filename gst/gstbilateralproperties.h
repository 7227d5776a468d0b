// The properties that stand for fields of Settings.
#ifndef GST_BILATERAL_PROPERTIES_H_
#define GST_BILATERAL_PROPERTIES_H_

#include <gst/gst.h>

#include "core/settings.h"

namespace bilateral::gst {

// Their ids run from `first_id` upwards; `index` below counts from 0 in the same order.
void InstallSettingProperties(GObjectClass* object_class, guint first_id);

guint SettingCount();
const char* SettingName(guint index);

void GetSetting(const Settings& settings, guint index, GValue* value);

// Throws std::invalid_argument, which says why, for a bad table. GObject checks all other values.
void SetSetting(Settings& settings, guint index, const GValue* value);

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_PROPERTIES_H_
