// Properties: tables, control sources, warnings, the log and stats.
#include <gst/controller/controller.h>

#include <set>

#include "core/base/simd/target.h"
#include "tests/gst/support/element.h"
#include "tests/gst/support/main.h"

namespace bilateral::test {
namespace {

std::string TableOfOnes(int size) {
  std::string text = "<1";
  for (int i = 1; i < size; ++i) text += ",1";
  return text + ">";
}

#ifndef GST_DISABLE_GST_DEBUG
// Starts counting the lines of the element's log that contain `words`.
const int& CountLogLines(const char* words) {
  static int count = 0;
  log_observer = [words](const char* line) { count += strstr(line, words) != nullptr; };
  gst_debug_set_threshold_for_name("bilateral", GST_LEVEL_INFO);
  return count;
}

GST_START_TEST(test_plan_is_logged_when_it_changes) {
  const int& lines = CountLogLines("plan: ");
  const Video video("GRAY8", 32, 24);
  Element element("method=direct");
  for (int i = 0; i < 3; ++i) element.Filter(video, video.Scene());
  fail_unless_equals_int(lines, 1);
  element.Set("method", "levels");
  for (int i = 0; i < 3; ++i) element.Filter(video, video.Scene());
  fail_unless_equals_int(lines, 2);
}
GST_END_TEST

GST_START_TEST(test_simd_cap_is_followed_or_logged) {
  const int& lines = CountLogLines("names no target");
  const Video video("GRAY8", 32, 24);
  const char* worst = SimdTargetName(SimdTargets().back());
  const char* best = SimdTargetName(SimdTargets().front());
  for (const auto& [cap, used] : {std::pair{worst, worst}, {"abacus", best}}) {
    g_setenv(kSimdCapVariable, cap, TRUE);
    Element element;
    element.Filter(video, video.Scene());
    fail_unless(element.Stat("simd") == used);
    fail_unless_equals_int(lines, cap == used ? 0 : 1);
  }
}
GST_END_TEST
#endif  // GST_DISABLE_GST_DEBUG

GST_START_TEST(test_flags) {
  const std::set<std::string> controllable = {"sigma-spatial",        "sigma-range",
                                              "chroma-sigma-spatial", "chroma-sigma-range",
                                              "temporal-strength",    "amount"};
  const Element element;
  for (const GParamSpec* spec : OwnProperties(element.Get())) {
    const bool writable = spec->flags & G_PARAM_WRITABLE;
    fail_unless(writable != g_str_equal(spec->name, "stats"), "%s", spec->name);
    fail_unless(writable == !!(spec->flags & GST_PARAM_MUTABLE_PLAYING), "%s", spec->name);
    fail_unless(controllable.count(spec->name) == !!(spec->flags & GST_PARAM_CONTROLLABLE), "%s",
                spec->name);
  }
}
GST_END_TEST

GST_START_TEST(test_tables_mix_integers_and_decimals) {
  Element element("range-table=<1,0.5,0> spatial-table=\"< 1.0, 1e-1 >\"");
  fail_unless(element.Properties()["range-table"] == "< (double)1, (double)0.5, (double)0 >");
  fail_unless(element.Properties()["spatial-table"].find("(double)0.1") != std::string::npos);
  element.Set("range-table", "<>");
  fail_unless(element.Properties()["range-table"] == Element().Properties()["range-table"]);
}
GST_END_TEST

GST_START_TEST(test_bad_table_is_refused_and_the_last_good_one_stays) {
  const std::pair<std::string, const char*> kBadTables[] = {
      {"<1>", "2 to 1024"},           {TableOfOnes(1025), "2 to 1024"},
      {"<1,1.5>", "between 0 and 1"}, {"<1,-0.5>", "between 0 and 1"},
      {"<0,1>", "first weight"},      {"<1,(double)nan>", "between 0 and 1"},
      {"<1,half>", "number"},         {"<<1,0>,<1,0>>", "number"},
  };
  for (const char* property : {"range-table", "spatial-table"}) {
    Element element;
    element.Set(property, TableOfOnes(1024));
    const auto before = element.Properties();
    for (const auto& [table, cause] : kBadTables) {
      element.Set(property, table);
      element.ExpectMessage(GST_MESSAGE_WARNING, cause);
      fail_unless(element.Properties() == before);
    }
  }
}
GST_END_TEST

GST_START_TEST(test_table_refused_before_there_is_a_bus_warns_at_start) {
  Element element("range-table=<0,1>");
  element.ExpectMessage(GST_MESSAGE_WARNING, "range-table");
}
GST_END_TEST

GST_START_TEST(test_hand_over_warns_once) {
  const Video video("GRAY8", 48, 32);
  Settings settings;
  settings.range_kernel = RangeShape::kExponential;
  Element element("method=chebyshev");
  for (int round = 0; round < 2; ++round) {
    element.Set("range-kernel", "exponential");
    for (int i = 0; i < 3; ++i) {
      video.ExpectFiltered(video.Scene(), element.Filter(video, video.Scene()), settings);
    }
    element.ExpectMessage(GST_MESSAGE_WARNING, "chebyshev");
    fail_unless(element.Stat("method") != "chebyshev");

    element.Set("range-kernel", "gaussian");
    element.Filter(video, video.Scene());
    fail_unless(element.Stat("method") == "chebyshev");
  }
}
GST_END_TEST

GST_START_TEST(test_custom_kernel_without_a_table_warns) {
  const Video video("GRAY8", 32, 24);
  Element element("range-kernel=custom");
  element.Filter(video, video.Scene());
  element.ExpectMessage(GST_MESSAGE_WARNING, "table");
}
GST_END_TEST

GST_START_TEST(test_control_source_follows_stream_time) {
  const Video video("GRAY8", 48, 32);
  Element element;
  g_autoptr(GstControlSource) source = gst_interpolation_control_source_new();
  g_object_set(source, "mode", GST_INTERPOLATION_MODE_LINEAR, nullptr);
  gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source), 0, 0);
  gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source), 4 * GST_SECOND, 4);
  GstObject* object = GST_OBJECT(element.Get());
  gst_object_add_control_binding(
      object, gst_direct_control_binding_new_absolute(object, "sigma-spatial", source));
  element.Negotiate(video);

  const auto expect_sigma = [&](GstClockTime pts, int sigma) {
    Buffer in = video.Pack(video.Scene());
    GST_BUFFER_PTS(in.get()) = pts;
    fail_unless(video.Unpack(element.Process(std::move(in))) ==
                Element("sigma-spatial=" + std::to_string(sigma)).Filter(video, video.Scene()));
  };
  expect_sigma(0, 0);
  expect_sigma(GST_SECOND, 1);
  expect_sigma(GST_CLOCK_TIME_NONE, 1);
  element.Seek(3 * GST_SECOND);
  expect_sigma(0, 3);
}
GST_END_TEST

GST_START_TEST(test_stats_describe_the_last_frame) {
  const Video video("I420", 96, 64);
  Element element("method=levels sigma-spatial=3 chroma-sigma-range=7 block-size=32 n-threads=1");
  fail_unless(element.Stat("method") == "none");
  element.Filter(video, video.Scene());

  const std::pair<const char*, const char*> kExpected[] = {{"method", "levels"},
                                                           {"threads", "1"},
                                                           {"sigma-spatial", "3"},
                                                           {"sigma-range", "12"},
                                                           {"chroma-sigma-range", "7"},
                                                           {"chroma-sigma-spatial", "3"},
                                                           {"noise", "0"},
                                                           {"terms", "0"}};
  for (const auto& [field, value] : kExpected) {
    fail_unless(element.Stat(field) == value, "%s is %s", field, element.Stat(field).c_str());
  }
  for (const char* field :
       {"block-width", "block-height", "components", "measured-time", "scratch-bytes"}) {
    fail_unless(std::stod(element.Stat(field)) > 0, "%s", field);
  }

  element.Set("method", "fourier");
  element.Filter(video, video.Scene());
  fail_unless(std::stoi(element.Stat("terms")) > 0);
  element.Set("auto-strength", "true");
  element.Filter(video, video.Scene());
  fail_unless(std::stod(element.Stat("noise")) > 0 && std::stod(element.Stat("chroma-noise")) > 0);
}
GST_END_TEST

}  // namespace

void AddTests(TCase* tests) {
#ifndef GST_DISABLE_GST_DEBUG
  tcase_add_test(tests, test_plan_is_logged_when_it_changes);
  tcase_add_test(tests, test_simd_cap_is_followed_or_logged);
#endif
  tcase_add_test(tests, test_flags);
  tcase_add_test(tests, test_tables_mix_integers_and_decimals);
  tcase_add_test(tests, test_bad_table_is_refused_and_the_last_good_one_stays);
  tcase_add_test(tests, test_table_refused_before_there_is_a_bus_warns_at_start);
  tcase_add_test(tests, test_hand_over_warns_once);
  tcase_add_test(tests, test_custom_kernel_without_a_table_warns);
  tcase_add_test(tests, test_control_source_follows_stream_time);
  tcase_add_test(tests, test_stats_describe_the_last_frame);
}

}  // namespace bilateral::test
