// Presets: the built-in ones, and those that users save.
#include <unistd.h>

#include <clocale>
#include <filesystem>
#include <fstream>

#include "tests/gst/support/element.h"
#include "tests/gst/support/main.h"

namespace bilateral::test {
namespace {

namespace fs = std::filesystem;

constexpr const char* kBuiltIn[] = {"light",     "medium", "strong", "webcam",
                                    "low-light", "depth",  "skin",   "clarity"};

// What data/saved-0.1.prs holds. No value is a default.
constexpr char kSaved[] =
    "sigma-spatial=3.5 sigma-range=20.25 chroma-sigma-spatial=6.5 chroma-sigma-range=0.125 "
    "method=moving-sum quality=high range-kernel=exponential spatial-kernel=custom "
    "range-table=<1,0.5,0> spatial-table=<0.75,0.25> tolerance=0.0625 degree=12 bins=64 boxes=3 "
    "block-size=48 n-threads=3 auto-strength=true temporal-strength=0.5 invalid-value=65535";

constexpr char kHeader[] = "[_presets_]\nelement-name=GstBilateral\nversion=1.0\n";

fs::path UserFile() {
  const fs::path folder = fs::path(g_get_user_data_dir()) / "gstreamer-1.0" / "presets";
  fs::create_directories(folder);
  return folder / "GstBilateral.prs";
}

// For the settings that came after version 0.1.
constexpr char kRegions[] =
    " regions=inside region=<-1,2,30,40> region-type=\"a face #1\" feather=3";

void RemoveUserFile() { fs::remove(UserFile()); }

int TimesListed(const Element& element, const char* preset) {
  g_auto(GStrv) names = gst_preset_get_preset_names(element.Preset());
  int count = 0;
  for (gchar** name = names; *name != nullptr; ++name) count += g_str_equal(*name, preset);
  return count;
}

void ExpectRoundTrip(const char* saved, const char* before_loading) {
  const Element source(saved);
  const Element target(before_loading);
  fail_unless(gst_preset_save_preset(source.Preset(), "mine"));
  fail_unless(gst_preset_load_preset(target.Preset(), "mine"));
  fail_unless(target.Properties() == source.Properties());
}

GST_START_TEST(test_built_in_preset_is_listed_and_filters) {
  const char* name = kBuiltIn[__i__];
  Element element;
  fail_unless_equals_int(TimesListed(element, name), 1);
  g_autofree gchar* comment = nullptr;
  fail_unless(gst_preset_get_meta(element.Preset(), name, "comment", &comment) && comment);

  fail_unless(gst_preset_load_preset(element.Preset(), name));
  const Video video("GRAY16_LE", 96, 64);
  fail_if(element.Filter(video, video.Scene()) == video.Scene());
}
GST_END_TEST

GST_START_TEST(test_built_in_preset_sets_all_but_threads_and_regions) {
  const Element used(std::string(kSaved) + " amount=-2" + kRegions);
  const Element fresh(std::string("n-threads=3") + kRegions);
  fail_unless(gst_preset_load_preset(used.Preset(), kBuiltIn[__i__]));
  fail_unless(gst_preset_load_preset(fresh.Preset(), kBuiltIn[__i__]));
  fail_unless(used.Properties() == fresh.Properties());
  fail_unless(used.Properties()["n-threads"] == "3");
  fail_unless(used.Properties()["regions"] == "inside" && used.Properties()["feather"] == "3");
}
GST_END_TEST

// GStreamer skips a misspelt key or value without a word.
GST_START_TEST(test_every_built_in_value_arrives) {
  g_autoptr(GKeyFile) file = g_key_file_new();
  fail_unless(g_key_file_load_from_file(file, SOURCE_DIR "/gst/GstBilateral.prs", G_KEY_FILE_NONE,
                                        nullptr));
  g_auto(GStrv) keys = g_key_file_get_keys(file, kBuiltIn[__i__], nullptr, nullptr);
  std::string properties;
  for (gchar** key = keys; *key != nullptr; ++key) {
    g_autofree gchar* value = g_key_file_get_value(file, kBuiltIn[__i__], *key, nullptr);
    if (**key != '_') properties += std::string(*key) + "=\"" + value + "\" ";
  }
  const Element element;
  fail_unless(gst_preset_load_preset(element.Preset(), kBuiltIn[__i__]));
  fail_unless(element.Properties() == Element(properties).Properties());
}
GST_END_TEST

GST_START_TEST(test_unknown_preset_changes_nothing) {
  const Element element(kSaved);
  fail_if(gst_preset_load_preset(element.Preset(), "no-such-preset"));
  fail_if(gst_preset_load_preset(element.Preset(), "_presets_"));
  fail_unless(element.Properties() == Element(kSaved).Properties());
}
GST_END_TEST

GST_START_TEST(test_save_and_load) {
  const std::string everything = std::string(kSaved) + " amount=-2" + kRegions;
  ExpectRoundTrip(everything.c_str(), "");
  ExpectRoundTrip("", everything.c_str());
  const Element element("name=other");
  fail_unless(gst_preset_load_preset(element.Preset(), "mine"));
  fail_unless_equals_string(GST_OBJECT_NAME(element.Get()), "other");
  fail_unless_equals_int(TimesListed(element, "mine"), 1);
}
GST_END_TEST

GST_START_TEST(test_saved_preset_hides_the_built_in_one_until_deleted) {
  const Element element(kSaved);
  const Element built_in("n-threads=3");
  fail_unless(gst_preset_load_preset(built_in.Preset(), "light"));

  fail_unless(gst_preset_save_preset(element.Preset(), "light"));
  fail_unless_equals_int(TimesListed(element, "light"), 1);
  fail_unless(gst_preset_load_preset(element.Preset(), "light"));
  fail_unless(element.Properties() == Element(kSaved).Properties());

  fail_unless(gst_preset_delete_preset(element.Preset(), "light"));
  fail_unless(gst_preset_load_preset(element.Preset(), "light"));
  fail_unless(element.Properties() == built_in.Properties());
}
GST_END_TEST

GST_START_TEST(test_file_saved_by_a_release_opens_whole_and_survives_a_save) {
  const bool first_release = __i__ == 0;
  fs::copy_file(first_release ? SOURCE_DIR "/tests/gst/data/saved-0.1.prs"
                              : SOURCE_DIR "/tests/gst/data/saved-0.2.prs",
                UserFile());
  const Element saved(std::string(kSaved) +
                      (first_release ? "" : std::string(" amount=-2") + kRegions));
  for (int round = 0; round < 2; ++round) {
    const Element element;
    fail_unless(gst_preset_load_preset(element.Preset(), "mine"));
    fail_unless(element.Properties() == saved.Properties());
    fail_unless(gst_preset_save_preset(Element().Preset(), "other"));
  }
}
GST_END_TEST

GST_START_TEST(test_file_written_by_hand) {
  std::ofstream(UserFile()) << kHeader << "[mine]\r\n# Soft\r\nrange-table = <1,0.5,0>\r\n";
  const Element element;
  fail_unless(gst_preset_load_preset(element.Preset(), "mine"));
  fail_unless(element.Properties() == Element("range-table=<1.0,0.5,0.0>").Properties());
}
GST_END_TEST

GST_START_TEST(test_file_in_the_preset_path_overrides_key_by_key) {
  const fs::path folder = fs::path(g_get_user_data_dir()) / "elsewhere";
  fs::create_directories(folder);
  std::ofstream(folder / "GstBilateral.prs") << kHeader << "[depth]\nsigma-spatial=9\n";
  g_setenv("GST_PRESET_PATH", folder.c_str(), TRUE);
  const Element element;
  fail_unless(gst_preset_load_preset(element.Preset(), "depth"));
  fail_unless(element.Properties()["sigma-spatial"] == "9");
  fail_unless(element.Properties()["invalid-value"] == "0");
}
GST_END_TEST

constexpr char kClean[] = "[mine]\nsigma-spatial=2.5\nmethod=moving-sum\nauto-strength=true\n";

void ExpectLoadsAsClean(const std::string& bytes) {
  std::ofstream(UserFile()) << bytes;
  const Element element;
  fail_unless(gst_preset_load_preset(element.Preset(), "mine"));
  fail_unless(element.Properties() ==
              Element("sigma-spatial=2.5 method=moving-sum auto-strength=true").Properties());
}

GST_START_TEST(test_file_in_any_encoding) {
  for (const char* encoding : {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "ISO-8859-1"}) {
    for (const char* start : {"# cam\u00e9ra\n", "\ufeff"}) {
      const std::string text = std::string(start) + kHeader + kClean;
      gsize size = 0;
      g_autofree gchar* bytes =
          g_convert(text.c_str(), -1, encoding, "UTF-8", nullptr, &size, nullptr);
      if (bytes != nullptr) ExpectLoadsAsClean({bytes, size});  // Latin-1 has no mark
    }
  }
}
GST_END_TEST

GST_START_TEST(test_file_as_people_type_it) {
  for (const char* text : {
           kClean,
           "[_presets_]  \nelement-name=GstBilateral  \n  \n[mine]  \nsigma-spatial=2.5  \n"
           "method=moving-sum \t\nauto-strength=true\u00a0",
           "[mine]\rsigma-spatial=2.5\rmethod=Moving-Sum\rauto-strength=True\r",
           "; Soft\n [ mine ] # mine\n\tSigma_Spatial = \"2.5\"\nmethod='MOVING_SUM'\n"
           "auto-strength=yes  # measured\n",
       }) {
    ExpectLoadsAsClean(text);
  }
}
GST_END_TEST

GST_START_TEST(test_saving_keeps_the_rest_of_a_file_with_a_byte_order_mark) {
  std::ofstream(UserFile()) << "\ufeff" << kHeader << "# Soft\n" << kClean;
  const Element element(kSaved);
  fail_unless(gst_preset_save_preset(element.Preset(), "new"));
  fail_unless(gst_preset_set_meta(element.Preset(), "new", "comment", "Mine"));
  fail_unless(gst_preset_rename_preset(element.Preset(), "new", "newer"));
  fail_if(gst_preset_save_preset(element.Preset(), "[odd]"));

  g_autofree gchar* comment = nullptr;
  fail_unless(gst_preset_get_meta(element.Preset(), "newer", "comment", &comment));
  fail_unless_equals_string(comment, "Mine");
  fail_unless_equals_int(TimesListed(element, "new"), 0);
  g_autofree gchar* saved = nullptr;
  fail_unless(g_file_get_contents(UserFile().c_str(), &saved, nullptr, nullptr));
  fail_unless(strstr(saved, "# Soft") != nullptr);
  ExpectLoadsAsClean(saved);
}
GST_END_TEST

// Collects what g_message() would print.
const std::string& CatchMessages() {
  static std::string printed;
  const auto collect = [](const gchar*, GLogLevelFlags, const gchar* text, gpointer) {
    printed += text;
  };
  g_log_set_handler(nullptr, G_LOG_LEVEL_MESSAGE, collect, nullptr);
  return printed;
}

std::string BytesOf(const fs::path& path) {
  std::ifstream file(path);
  return {std::istreambuf_iterator<char>(file), {}};
}

std::string Utf16(const std::string& ascii) {
  std::string wide = "\xff\xfe";
  for (const char c : ascii) wide += {c, 0};
  return wide;
}

void ExpectNoEdit(const char* reason) {
  const std::string& printed = CatchMessages();
  const Element element;
  fail_if(gst_preset_save_preset(element.Preset(), "new"));
  fail_if(gst_preset_set_meta(element.Preset(), "mine", "comment", "Mine"));
  fail_if(gst_preset_rename_preset(element.Preset(), "mine", "new"));
  fail_if(gst_preset_delete_preset(element.Preset(), "mine"));
  fail_unless(printed.find(reason) != std::string::npos, "got '%s'", printed.c_str());
}

GST_START_TEST(test_damaged_file_loads_with_a_warning_and_is_never_replaced) {
  const std::string first = std::string(kHeader) + "[first]\nbins=5\n";
  for (const std::string& bytes :
       {first + '\0' + kClean, std::string(4, '\0') + first + kClean, first + Utf16(kClean),
        Utf16(first) + kClean, Utf16(first) + kClean + "\n", Utf16(first + '\0' + kClean)}) {
    std::ofstream(UserFile()) << bytes;
    ExpectNoEdit("NUL bytes or mixed encodings");
    fail_unless(BytesOf(UserFile()) == bytes);

    Element element;
    fail_unless(gst_preset_load_preset(element.Preset(), "mine"));
    element.ExpectMessage(GST_MESSAGE_WARNING, "cannot be read whole");
    fail_unless(element.Properties()["method"] == "moving-sum");
  }
}
GST_END_TEST

GST_START_TEST(test_unreadable_file_is_never_replaced) {
  // Root may read any file, but nobody can read a folder as one.
  fs::create_directory(UserFile());
  ExpectNoEdit("cannot be read whole");
  fail_unless(fs::is_directory(UserFile()) && fs::remove(UserFile()));

  if (geteuid() == 0) return;
  std::ofstream(UserFile()) << kClean;
  fs::permissions(UserFile(), fs::perms::none);
  ExpectNoEdit("cannot be read whole");
  fs::permissions(UserFile(), fs::perms::owner_all);
  fail_unless(BytesOf(UserFile()) == kClean);
}
GST_END_TEST

GST_START_TEST(test_saving_keeps_a_link_and_permissions_and_leaves_a_backup) {
  const fs::path target = UserFile().parent_path().parent_path() / "linked.prs";
  fs::create_symlink("../linked.prs", UserFile());
  const Element element;
  fail_unless(gst_preset_save_preset(element.Preset(), "first"));
  const std::string before = BytesOf(target);
  const fs::perms private_file = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(target, private_file);

  fail_unless(gst_preset_save_preset(element.Preset(), "second"));
  fail_unless(fs::is_symlink(UserFile()) && fs::status(target).permissions() == private_file);
  fail_unless(TimesListed(element, "first") == 1 && TimesListed(element, "second") == 1);
  fail_unless(!before.empty() && BytesOf(UserFile().string() + ".bak") == before);
}
GST_END_TEST

constexpr const char* kMistakes[][2] = {
    {"bins: 9", "line 6, \"bins: 9\""},
    {"[other", "line 6, \"[other\""},
    {"sigma=3", "sigma=3 in [mine]: there is no such setting"},
    {"sigma-spatial=2,5", "sigma-spatial=2,5"},
    {"sigma-spatial=", "sigma-spatial= in"},
    {"sigma-spatial=129", "sigma-spatial=129"},
    {"sigma-spatial=nan", "sigma-spatial=nan"},
    {"bins=-1", "bins=-1"},
    {"method=fastest", "method=fastest"},
    {"method=99", "method=99"},
    {"range-table=1,0.5,0", "range-table=1,0.5,0"},
    {"range-table=<0,1>", "first weight"},
    {"region=<1,2,3>", "four whole numbers"},
};

// Any GLib warning would fail the test.
GST_START_TEST(test_mistake_in_a_file_is_named_and_the_rest_loads) {
  const auto [line, words] = kMistakes[__i__];
  std::ofstream(UserFile()) << kHeader << "[mine]\ndegree=7\n" << line << "\n";
  const std::string& printed = CatchMessages();

  Element element;
  fail_unless(gst_preset_load_preset(element.Preset(), "mine"));
  element.ExpectMessage(GST_MESSAGE_WARNING, words);
  fail_unless(printed.find(UserFile().string()) == 0, "got '%s'", printed.c_str());
  fail_unless(element.Properties() == Element("degree=7").Properties());
}
GST_END_TEST

GST_START_TEST(test_value_on_the_launch_line_wins_over_its_presets) {
  // The parser of GStreamer 1.20 sets properties as an application does.
  guint major = 0, minor = 0, micro = 0, nano = 0;
  gst_version(&major, &minor, &micro, &nano);
  if (minor < 22) return;

  auto expected = Element("@preset=depth").Properties();
  fail_unless(expected["sigma-range"] != "12");
  expected["sigma-range"] = "12";
  for (const char* line : {"@preset=depth sigma-range=12", "sigma-range=12 @preset=depth",
                           "@preset=depth sigma-range=12 @preset=depth"}) {
    const Element element(line);
    fail_unless(element.Properties() == expected, "%s", line);
    fail_unless(gst_preset_load_preset(element.Preset(), "depth"));
    fail_unless(element.Properties() == Element("@preset=depth").Properties(), "%s", line);
  }
}
GST_END_TEST

GST_START_TEST(test_preset_wins_over_a_value_set_on_a_new_element_and_says_so) {
  GstElement* made = gst_element_factory_make("bilateral", nullptr);
  g_object_set(made, "sigma-range", 24.0, "n-threads", 0, "invalid-value", 0, nullptr);
  fail_unless(gst_preset_load_preset(GST_PRESET(made), "depth"));
  Element element(made);
  element.ExpectMessage(GST_MESSAGE_WARNING, "depth overrides sigma-range");
  fail_unless(element.Properties() == Element("@preset=depth").Properties());
}
GST_END_TEST

#ifdef COMMA_LOCALE_DIR
GST_START_TEST(test_locale_with_a_decimal_comma) {
  const auto load_light = [] {
    const Element element;
    fail_unless(gst_preset_load_preset(element.Preset(), "light"));
    return element.Properties();
  };
  const auto light = load_light();
  const auto saved = Element(kSaved).Properties();

  g_setenv("LOCPATH", COMMA_LOCALE_DIR, TRUE);
  fail_unless(std::setlocale(LC_NUMERIC, "decimal-comma") != nullptr);
  g_unsetenv("LOCPATH");
  fail_unless(std::to_string(0.5) == "0,500000");

  fail_unless(load_light() == light);
  fail_unless(Element(kSaved).Properties() == saved);
  ExpectRoundTrip(kSaved, "");
}
GST_END_TEST
#endif

}  // namespace

void AddTests(TCase* tests) {
  constexpr int kCount = G_N_ELEMENTS(kBuiltIn);
  tcase_add_checked_fixture(tests, RemoveUserFile, nullptr);
  tcase_add_loop_test(tests, test_built_in_preset_is_listed_and_filters, 0, kCount);
  tcase_add_loop_test(tests, test_built_in_preset_sets_all_but_threads_and_regions, 0, kCount);
  tcase_add_loop_test(tests, test_every_built_in_value_arrives, 0, kCount);
  tcase_add_test(tests, test_unknown_preset_changes_nothing);
  tcase_add_test(tests, test_save_and_load);
  tcase_add_test(tests, test_saved_preset_hides_the_built_in_one_until_deleted);
  tcase_add_loop_test(tests, test_file_saved_by_a_release_opens_whole_and_survives_a_save, 0, 2);
  tcase_add_test(tests, test_file_written_by_hand);
  tcase_add_test(tests, test_file_in_the_preset_path_overrides_key_by_key);
  tcase_add_test(tests, test_file_in_any_encoding);
  tcase_add_test(tests, test_file_as_people_type_it);
  tcase_add_test(tests, test_saving_keeps_the_rest_of_a_file_with_a_byte_order_mark);
  tcase_add_test(tests, test_damaged_file_loads_with_a_warning_and_is_never_replaced);
  tcase_add_test(tests, test_unreadable_file_is_never_replaced);
  tcase_add_test(tests, test_saving_keeps_a_link_and_permissions_and_leaves_a_backup);
  tcase_add_loop_test(tests, test_mistake_in_a_file_is_named_and_the_rest_loads, 0,
                      G_N_ELEMENTS(kMistakes));
  tcase_add_test(tests, test_value_on_the_launch_line_wins_over_its_presets);
  tcase_add_test(tests, test_preset_wins_over_a_value_set_on_a_new_element_and_says_so);
#ifdef COMMA_LOCALE_DIR
  tcase_add_test(tests, test_locale_with_a_decimal_comma);
#endif
}

}  // namespace bilateral::test
