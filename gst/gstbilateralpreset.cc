// GStreamer looks for preset files only under its own prefix and in the user's home. Compiling
// ours in makes them work from the build tree, under any prefix and in a static link.
#include "gst/gstbilateralpreset.h"

#include "gst/gstbilateral.h"
#include "gst/gstbilateralconfig.h"
#include "gst/gstbilateralproperties.h"

// GStreamer's implementation, which reads and writes the preset files.
static GstPresetInterface file_presets;

static GKeyFile* parse_built_in_presets() {
  GKeyFile* presets = g_key_file_new();
  g_key_file_load_from_data(presets, kBuiltInPresets, sizeof kBuiltInPresets - 1, G_KEY_FILE_NONE,
                            nullptr);
  return presets;
}

// Groups such as [_presets_] are GstPreset's own.
static bool is_preset_group(const gchar* group) { return group[0] != '_'; }

static bool load_built_in_preset(GstPreset* preset, const gchar* name) {
  g_autoptr(GKeyFile) presets = parse_built_in_presets();
  if (!is_preset_group(name) || !g_key_file_has_group(presets, name)) return false;

  for (guint i = 0; i < bilateral::gst::SettingCount(); ++i) {
    const gchar* property = bilateral::gst::SettingName(i);
    g_autofree gchar* text = g_key_file_get_value(presets, name, property, nullptr);
    if (text != nullptr) gst_util_set_object_arg(G_OBJECT(preset), property, text);
  }
  return true;
}

static gchar** gst_bilateral_get_preset_names(GstPreset* preset) {
  g_autoptr(GKeyFile) presets = parse_built_in_presets();
  g_auto(GStrv) built_in = g_key_file_get_groups(presets, nullptr);
  g_auto(GStrv) saved = file_presets.get_preset_names(preset);

  GPtrArray* names = g_ptr_array_new();
  for (gchar** name = built_in; *name != nullptr; ++name) {
    if (is_preset_group(*name)) g_ptr_array_add(names, g_strdup(*name));
  }
  for (gchar** name = saved; name != nullptr && *name != nullptr; ++name) {
    if (!g_key_file_has_group(presets, *name)) g_ptr_array_add(names, g_strdup(*name));
  }
  g_ptr_array_add(names, nullptr);
  return reinterpret_cast<gchar**>(g_ptr_array_free(names, FALSE));
}

// The default list would also save the element's name and parent.
static gchar** gst_bilateral_get_property_names(GstPreset*) {
  const guint count = bilateral::gst::SettingCount();
  gchar** names = g_new0(gchar*, count + 1);
  for (guint i = 0; i < count; ++i) names[i] = g_strdup(bilateral::gst::SettingName(i));
  return names;
}

// A preset in a file overrides the built-in one of the same name, key by key.
static gboolean gst_bilateral_load_preset(GstPreset* preset, const gchar* name) {
  g_auto(GStrv) saved = file_presets.get_preset_names(preset);

  g_object_freeze_notify(G_OBJECT(preset));
  gst_bilateral_begin_update(GST_BILATERAL(preset));
  gboolean loaded = load_built_in_preset(preset, name);
  if (saved != nullptr && g_strv_contains(saved, name)) {
    loaded = file_presets.load_preset(preset, name);
  }
  gst_bilateral_end_update(GST_BILATERAL(preset));
  g_object_thaw_notify(G_OBJECT(preset));
  return loaded;
}

static gboolean gst_bilateral_get_meta(GstPreset* preset, const gchar* name, const gchar* tag,
                                       gchar** value) {
  if (file_presets.get_meta(preset, name, tag, value) && *value != nullptr) return TRUE;

  g_autoptr(GKeyFile) presets = parse_built_in_presets();
  g_autofree gchar* key = g_strconcat("_meta/", tag, nullptr);
  *value = g_key_file_get_value(presets, name, key, nullptr);
  return *value != nullptr;
}

void gst_bilateral_preset_interface_init(GstPresetInterface* iface) {
  file_presets = *iface;
  iface->get_preset_names = gst_bilateral_get_preset_names;
  iface->get_property_names = gst_bilateral_get_property_names;
  iface->load_preset = gst_bilateral_load_preset;
  iface->get_meta = gst_bilateral_get_meta;
}
