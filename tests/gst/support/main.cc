#include "tests/gst/support/main.h"

#include <filesystem>

#ifndef GST_DISABLE_GST_DEBUG
static void Log(GstDebugCategory* category, GstDebugLevel level, const gchar* file,
                const gchar* function, gint line, GObject* object, GstDebugMessage* message,
                gpointer) {
  using bilateral::test::log_observer;
  if (log_observer && g_str_equal(gst_debug_category_get_name(category), "bilateral")) {
    log_observer(gst_debug_message_get(message));
  } else {
    gst_debug_log_default(category, level, file, function, line, object, message, stderr);
  }
}
#endif

int main(int argc, char** argv) {
  // Sees only the plugin just built, and leaves the user's registry and presets alone.
  g_autofree gchar* home = g_dir_make_tmp("gst-bilateral-test-XXXXXX", nullptr);
  g_assert(home != nullptr);
  g_autofree gchar* registry = g_build_filename(home, "registry.bin", nullptr);
  g_setenv("XDG_DATA_HOME", home, TRUE);
  g_setenv("GST_REGISTRY_1_0", registry, TRUE);
  g_setenv("GST_PLUGIN_SYSTEM_PATH_1_0", "", TRUE);
  g_setenv("GST_PLUGIN_PATH_1_0", PLUGIN_DIR, TRUE);
  g_unsetenv("GST_PRESET_PATH");
  // GStreamer's scanner process cannot load a plugin that was built with a sanitizer.
  g_setenv("GST_REGISTRY_FORK", "no", TRUE);
#ifndef GST_DISABLE_GST_DEBUG
  // Once and first: GStreamer leaks its list of log functions at every later change.
  gst_debug_remove_log_function(nullptr);
  gst_debug_add_log_function(Log, nullptr, nullptr);
#endif
  gst_check_init(&argc, &argv);

  g_autofree gchar* name = g_path_get_basename(argv[0]);
  Suite* suite = suite_create(name);
  TCase* tests = tcase_create("element");
  tcase_set_timeout(tests, 120);
  suite_add_tcase(suite, tests);
  bilateral::test::AddTests(tests);
  const int failures = gst_check_run_suite(suite, name, name);

  std::filesystem::remove_all(home);
  return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
