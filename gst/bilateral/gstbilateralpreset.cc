// GStreamer looks for preset files only under its own prefix and in the user's home. Compiling
// ours in makes them work from the build tree, under any prefix and in a static link.
#include "gst/bilateral/gstbilateralpreset.h"

#include <exception>
#include <mutex>
#include <utility>

#include "gst/bilateral/gstbilateralpresetfile.h"
#include "gst/bilateral/gstbilateralpropertylist.h"
#include "gst/gstbilateralconfig.h"

namespace bilateral::gst {

static constexpr char kTypeName[] = "GstBilateral";

// A built-in preset resets every setting that it does not list, but these. They describe the
// machine or the scene, and not the effect.
static constexpr const gchar* kNeverReset[] = {"n-threads",   "regions", "region",
                                               "region-type", "feather", nullptr};

void LaunchLine::MarkSet(const GParamSpec* pspec) {
  if (loading_ > 0) return;
  (constructed_ ? set_later_ : from_constructor_) |= Mask{1}
                                                     << kBilateralProperties.Find(pspec->name);
}

// Names such as [_presets_] and _meta/comment are GstPreset's own.
static bool is_reserved(const gchar* name) { return name[0] == '_'; }

static gchar* file_in(const gchar* folder) {
  return g_strconcat(folder, G_DIR_SEPARATOR_S, kTypeName, ".prs", nullptr);
}

static gchar* file_under(const gchar* data_folder) {
  g_autofree gchar* folder = g_build_filename(data_folder, "gstreamer-1.0", "presets", nullptr);
  return file_in(folder);
}

// Calls visit(file, path) for the built-in presets, whose path is null, and then for each place
// where GStreamer looks. A later one overrides an earlier one, key by key.
template <typename Visit>
static void for_each_file(GPtrArray* faults, const Visit& visit) {
  g_autoptr(GKeyFile) built_in = g_key_file_new();
  g_key_file_load_from_data(built_in, kBuiltInPresets, -1, G_KEY_FILE_NONE, nullptr);
  visit(built_in, nullptr);

  g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
  g_ptr_array_add(paths, file_under(kGstDataFolder));
  if (const gchar* list = g_getenv("GST_PRESET_PATH")) {
    g_auto(GStrv) folders = g_strsplit(list, G_SEARCHPATH_SEPARATOR_S, 0);
    for (gchar** folder = folders; *folder != nullptr; ++folder) {
      if (**folder != 0) g_ptr_array_insert(paths, 1, file_in(*folder));
    }
  }
  if (const gchar* folder = gst_preset_get_app_dir()) g_ptr_array_add(paths, file_in(folder));
  g_ptr_array_add(paths, file_under(g_get_user_data_dir()));
  for (guint i = 0; i < paths->len; ++i) {
    const auto* path = static_cast<const gchar*>(paths->pdata[i]);
    g_autoptr(GKeyFile) file = ReadPresetFile(path, faults);
    visit(file, path);
  }
}

// Calls visit(key, text) for each line of a preset.
template <typename Visit>
static void for_each_key(GKeyFile* file, const gchar* name, const Visit& visit) {
  g_auto(GStrv) keys = g_key_file_get_keys(file, name, nullptr, nullptr);
  for (gchar** key = keys; key != nullptr && *key != nullptr; ++key) {
    g_autofree gchar* text = g_key_file_get_value(file, name, *key, nullptr);
    visit(*key, text);
  }
}

// Calls edit(file) on the user's own presets, and saves them if it returns true.
template <typename Edit>
static gboolean edit_user_file(const Edit& edit) {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  g_autofree gchar* path = file_under(g_get_user_data_dir());
  g_autoptr(GError) error = nullptr;
  g_autoptr(GKeyFile) file = ReadPresetFile(path, nullptr, &error);
  if (error == nullptr) {
    g_key_file_set_value(file, kPresetHeader, "element-name", kTypeName);
    g_key_file_set_value(file, kPresetHeader, "version", PACKAGE_VERSION);
    if (!edit(file)) return FALSE;
    if (WritePresetFile(path, file, &error)) return TRUE;
  }
  g_message("Could not save the presets: %s", error->message);
  return FALSE;
}

static bool can_name_a_preset(const gchar* name) {
  return g_utf8_validate(name, -1, nullptr) &&
         g_regex_match_simple(R"(^[^][_ [:cntrl:]][^][[:cntrl:]]*(?<! )\z)", name,
                              GRegexCompileFlags{}, GRegexMatchFlags{});
}

namespace {

// The values of one preset, gathered from every file.
class PresetValues {
 public:
  PresetValues(GstElement* element, GPtrArray* faults)
      : object_class_(G_OBJECT_GET_CLASS(element)),
        faults_(faults),
        values_(g_new0(GValue, kBilateralProperties.Count())) {}
  ~PresetValues() {
    for (guint i = 0; i < kBilateralProperties.Count(); ++i) g_value_unset(&values_[i]);
    g_free(values_);
  }
  PresetValues(const PresetValues&) = delete;
  PresetValues& operator=(const PresetValues&) = delete;

  // nullptr if the preset leaves that setting alone.
  const GValue* Find(guint index) const {
    return G_IS_VALUE(&values_[index]) ? &values_[index] : nullptr;
  }

  void TakeDefaults() {
    for (guint i = 0; i < kBilateralProperties.Count(); ++i) {
      if (g_strv_contains(kNeverReset, kBilateralProperties.Name(i))) continue;
      g_param_value_set_default(Spec(i), g_value_init(&values_[i], Spec(i)->value_type));
    }
  }

  void Take(const gchar* path, const gchar* name, const gchar* key, const gchar* text) {
    const auto refuse = [&](const char* reason) {
      g_ptr_array_add(faults_, g_strdup_printf("%s: ignoring %s=%s in [%s]: %s", path, key, text,
                                               name, reason));
    };
    const guint index = kBilateralProperties.Find(key);
    if (index == kBilateralProperties.Count()) return refuse("there is no such setting");
    g_auto(GValue) value = G_VALUE_INIT;
    if (!ParsePresetValue(Spec(index), text, &value)) return refuse("it is not one of its values");
    try {
      Settings trial;
      kBilateralProperties.Set(trial, index, &value);
      std::swap(values_[index], value);
    } catch (const std::exception& error) {
      refuse(error.what());
    }
  }

 private:
  GParamSpec* Spec(guint index) const {
    return g_object_class_find_property(object_class_, kBilateralProperties.Name(index));
  }

  GObjectClass* object_class_;
  GPtrArray* faults_;
  GValue* values_;
};

}  // namespace

static bool differs(GObject* object, const gchar* property, const GValue* value) {
  g_auto(GValue) current = G_VALUE_INIT;
  g_object_get_property(object, property, &current);
  return gst_value_compare(&current, value) != GST_VALUE_EQUAL;
}

static void apply_preset(Controls<Settings>& controls, LaunchLine& line, const gchar* name,
                         const PresetValues& values) {
  GObject* object = G_OBJECT(controls.Element());
  const bool being_made = g_object_is_floating(object);
  const LaunchLine::Mask kept = being_made ? line.Kept() : 0;
  const LaunchLine::Mask doubtful = being_made ? line.Doubtful() : 0;

  g_object_freeze_notify(object);
  controls.Shared().BeginUpdate();
  line.BeginPreset();
  for (guint i = 0; i < kBilateralProperties.Count(); ++i) {
    const gchar* property = kBilateralProperties.Name(i);
    if (values.Find(i) == nullptr || (kept >> i & 1) != 0) continue;
    if ((doubtful >> i & 1) != 0 && differs(object, property, values.Find(i))) {
      controls.Warn("The preset %s overrides %s. Set it after loading the preset.", name, property);
    }
    g_object_set_property(object, property, values.Find(i));
  }
  line.EndPreset();
  controls.Shared().EndUpdate();
  g_object_thaw_notify(object);
}

bool LoadPreset(Controls<Settings>& controls, LaunchLine& line, const gchar* name) {
  if (is_reserved(name)) return false;
  g_autoptr(GPtrArray) faults = g_ptr_array_new_with_free_func(g_free);
  PresetValues values(controls.Element(), faults);
  bool found = false;
  for_each_file(faults, [&](GKeyFile* file, const gchar* path) {
    if (!g_key_file_has_group(file, name)) return;
    found = true;
    if (path == nullptr) values.TakeDefaults();
    for_each_key(file, name, [&](const gchar* key, const gchar* text) {
      if (!is_reserved(key)) values.Take(path != nullptr ? path : "built-in", name, key, text);
    });
  });

  // Also printed, as gst-launch gives up on a missing preset before there is a bus. Not with
  // g_warning(): that is for faults in programs, and can be fatal.
  for (guint i = 0; i < faults->len; ++i) {
    const auto* fault = static_cast<const gchar*>(faults->pdata[i]);
    g_message("%s", fault);
    controls.Warn("%s", fault);
  }
  if (found) apply_preset(controls, line, name, values);
  return found;
}

static gboolean gst_bilateral_save_preset(GstPreset* preset, const gchar* name) {
  if (!can_name_a_preset(name)) return FALSE;
  return edit_user_file([&](GKeyFile* file) {
    for (guint i = 0; i < kBilateralProperties.Count(); ++i) {
      g_auto(GValue) value = G_VALUE_INIT;
      g_object_get_property(G_OBJECT(preset), kBilateralProperties.Name(i), &value);
      g_autofree gchar* text = gst_value_serialize(&value);
      g_key_file_set_value(file, name, kBilateralProperties.Name(i), text);
    }
    return true;
  });
}

static gboolean gst_bilateral_rename_preset(GstPreset*, const gchar* old_name,
                                            const gchar* new_name) {
  if (is_reserved(old_name) || !can_name_a_preset(new_name)) return FALSE;
  g_autoptr(GKeyFile) merged = g_key_file_new();
  for_each_file(nullptr, [&](GKeyFile* file, const gchar* path) {
    if (path == nullptr) return;
    for_each_key(file, old_name, [&](const gchar* key, const gchar* text) {
      g_key_file_set_value(merged, old_name, key, text);
    });
  });
  return edit_user_file([&](GKeyFile* file) {
    g_key_file_remove_group(file, old_name, nullptr);
    for_each_key(merged, old_name, [&](const gchar* key, const gchar* text) {
      g_key_file_set_value(file, new_name, key, text);
    });
    return g_key_file_has_group(merged, old_name);
  });
}

static gboolean gst_bilateral_delete_preset(GstPreset*, const gchar* name) {
  const auto remove = [name](GKeyFile* file) {
    return g_key_file_remove_group(file, name, nullptr);
  };
  return !is_reserved(name) && edit_user_file(remove);
}

static gchar** gst_bilateral_get_preset_names(GstPreset*) {
  GPtrArray* names = g_ptr_array_new();
  for_each_file(nullptr, [names](GKeyFile* file, const gchar*) {
    g_auto(GStrv) groups = g_key_file_get_groups(file, nullptr);
    for (gchar** name = groups; *name != nullptr; ++name) {
      const bool listed = g_ptr_array_find_with_equal_func(names, *name, g_str_equal, nullptr);
      if (!listed && !is_reserved(*name)) g_ptr_array_add(names, g_strdup(*name));
    }
  });
  g_ptr_array_add(names, nullptr);
  return reinterpret_cast<gchar**>(g_ptr_array_free(names, FALSE));
}

// The default list would also have the element's name and parent.
static gchar** gst_bilateral_get_property_names(GstPreset*) {
  const guint count = kBilateralProperties.Count();
  gchar** names = g_new0(gchar*, count + 1);
  for (guint i = 0; i < count; ++i) names[i] = g_strdup(kBilateralProperties.Name(i));
  return names;
}

static gboolean gst_bilateral_get_meta(GstPreset*, const gchar* name, const gchar* tag,
                                       gchar** value) {
  g_autofree gchar* key = g_strconcat("_meta/", tag, nullptr);
  *value = nullptr;
  for_each_file(nullptr, [&](GKeyFile* file, const gchar*) {
    if (gchar* text = g_key_file_get_value(file, name, key, nullptr)) {
      g_free(std::exchange(*value, text));
    }
  });
  return *value != nullptr;
}

static gboolean gst_bilateral_set_meta(GstPreset*, const gchar* name, const gchar* tag,
                                       const gchar* value) {
  g_autofree gchar* key = g_strconcat("_meta/", tag, nullptr);
  // A second line would be read as a setting.
  g_autofree gchar* line = g_strdelimit(g_strdup(value != nullptr ? value : ""), "\r\n", ' ');
  const auto set = [&](GKeyFile* file) {
    g_key_file_remove_key(file, name, key, nullptr);
    if (*line != 0) g_key_file_set_value(file, name, key, line);
    return true;
  };
  return can_name_a_preset(name) && edit_user_file(set);
}

void SetPresetFileMethods(GstPresetInterface* iface) {
  iface->get_preset_names = gst_bilateral_get_preset_names;
  iface->get_property_names = gst_bilateral_get_property_names;
  iface->save_preset = gst_bilateral_save_preset;
  iface->rename_preset = gst_bilateral_rename_preset;
  iface->delete_preset = gst_bilateral_delete_preset;
  iface->get_meta = gst_bilateral_get_meta;
  iface->set_meta = gst_bilateral_set_meta;
}

}  // namespace bilateral::gst
