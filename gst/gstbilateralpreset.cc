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

// Names such as [_presets_] and _meta/comment are GstPreset's own.
static bool is_reserved(const gchar* name) { return name[0] == '_'; }

static bool load_built_in_preset(GstPreset* preset, const gchar* name) {
  g_autoptr(GKeyFile) presets = parse_built_in_presets();
  if (!g_key_file_has_group(presets, name)) return false;

  for (guint i = 0; i < bilateral::gst::SettingCount(); ++i) {
    const gchar* property = bilateral::gst::SettingName(i);
    g_autofree gchar* text = g_key_file_get_value(presets, name, property, nullptr);
    if (text != nullptr) gst_util_set_object_arg(G_OBJECT(preset), property, text);
  }
  return true;
}

static void check_preset_values(GstPreset* preset, GKeyFile* file, const gchar* path,
                                const gchar* name) {
  g_auto(GStrv) settings = gst_preset_get_property_names(preset);
  g_auto(GStrv) keys = g_key_file_get_keys(file, name, nullptr, nullptr);
  for (gchar** key = keys; key != nullptr && *key != nullptr; ++key) {
    if (is_reserved(*key)) continue;
    if (!g_strv_contains(settings, *key)) {
      g_warning("%s: ignoring \"%s\" in [%s]: there is no such setting", path, *key, name);
      continue;
    }
    const GParamSpec* spec = g_object_class_find_property(G_OBJECT_GET_CLASS(preset), *key);
    g_autofree gchar* text = g_key_file_get_value(file, name, *key, nullptr);
    g_autofree gchar* scratch = g_strdup(text);  // the parser writes into its text
    g_auto(GValue) value = G_VALUE_INIT;
    if (!gst_value_deserialize(g_value_init(&value, spec->value_type), scratch)) {
      g_warning("%s: ignoring %s in [%s]: \"%s\" is not one of its values", path, *key, name, text);
    }
  }
}

static void check_preset_file(GstPreset* preset, const gchar* folder, const gchar* name) {
  const gchar* type = G_OBJECT_TYPE_NAME(preset);
  g_autofree gchar* path = g_strconcat(folder, G_DIR_SEPARATOR_S, type, ".prs", nullptr);
  if (!g_file_test(path, G_FILE_TEST_EXISTS)) return;

  g_autoptr(GKeyFile) file = g_key_file_new();
  g_autoptr(GError) error = nullptr;
  if (!g_key_file_load_from_file(file, path, G_KEY_FILE_NONE, &error)) {
    g_warning("%s: ignoring the file, which must be UTF-8 with no byte-order mark: %s", path,
              error->message);
    return;
  }
  g_autofree gchar* element = g_key_file_get_value(file, "_presets_", "element-name", nullptr);
  if (g_strcmp0(element, type) != 0) {
    g_warning("%s: ignoring the file: [_presets_] needs exactly the line \"element-name=%s\"", path,
              type);
    return;
  }
  check_preset_values(preset, file, path, name);
}

// GStreamer skips a file, key or value that it cannot read without a word. This says why, though
// not on the bus: gst-launch gives up on a missing preset before there is one.
static void check_preset_files(GstPreset* preset, const gchar* name) {
  g_autofree gchar* user_folder =
      g_build_filename(g_get_user_data_dir(), "gstreamer-1.0", "presets", nullptr);
  check_preset_file(preset, user_folder, name);
  if (const gchar* folder = gst_preset_get_app_dir()) check_preset_file(preset, folder, name);
  if (const gchar* list = g_getenv("GST_PRESET_PATH")) {
    g_auto(GStrv) folders = g_strsplit(list, G_SEARCHPATH_SEPARATOR_S, 0);
    for (gchar** folder = folders; *folder != nullptr; ++folder) {
      check_preset_file(preset, *folder, name);
    }
  }
}

static gchar** gst_bilateral_get_preset_names(GstPreset* preset) {
  g_autoptr(GKeyFile) presets = parse_built_in_presets();
  g_auto(GStrv) built_in = g_key_file_get_groups(presets, nullptr);
  g_auto(GStrv) saved = file_presets.get_preset_names(preset);

  GPtrArray* names = g_ptr_array_new();
  for (gchar** name = built_in; *name != nullptr; ++name) {
    if (!is_reserved(*name)) g_ptr_array_add(names, g_strdup(*name));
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
  if (is_reserved(name)) return FALSE;
  check_preset_files(preset, name);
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
