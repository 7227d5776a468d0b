// The element under several threads at once.
#include <algorithm>
#include <future>
#include <thread>

#include "tests/gst/support/element.h"
#include "tests/gst/support/main.h"
#include "tests/gst/support/meddler.h"

namespace bilateral::test {
namespace {

bool IsOneOf(const Frame& frame, const std::vector<Frame>& frames) {
  return std::find(frames.begin(), frames.end(), frame) != frames.end();
}

GST_START_TEST(test_setters_neither_wait_for_a_frame_nor_change_it) {
  static std::promise<void> frame_begun;
  static std::promise<void> properties_set;
  static decltype(GstVideoMeta::map) usual_map;
  const Video video("GRAY8", 48, 32);
  Buffer in = video.Pack(video.Scene(), video.Allocate({}));
  GstVideoMeta* meta = gst_buffer_get_video_meta(in.get());
  usual_map = meta->map;
  meta->map = [](auto... arguments) {
    frame_begun.set_value();
    properties_set.get_future().wait();
    return usual_map(arguments...);
  };

  Element element;
  element.Negotiate(video);
  std::thread application([&] {
    frame_begun.get_future().wait();
    element.Set("sigma-spatial", "0");
    element.Stat("method");
    properties_set.set_value();
  });
  const Buffer out = element.Process(std::move(in));
  application.join();

  video.ExpectFiltered(video.Scene(), video.Unpack(out));
  fail_unless(element.Filter(video, video.Scene()) == video.Scene());
}
GST_END_TEST

GST_START_TEST(test_preset_takes_effect_whole) {
  static constexpr const char* kPresets[] = {"light", "strong"};
  const Video video("I420", 24, 16);
  const Frame in = video.Scene();
  Element element;
  const auto filter_without_history = [&] {
    Buffer buffer = video.Pack(in);
    GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
    return video.Unpack(element.Process(std::move(buffer)));
  };
  element.Negotiate(video);
  std::vector<Frame> whole;
  for (const char* preset : kPresets) {
    fail_unless(gst_preset_load_preset(element.Preset(), preset));
    whole.push_back(filter_without_history());
  }

  const Meddler loader(
      [&](unsigned i) { gst_preset_load_preset(element.Preset(), kPresets[i % 2]); });
  for (int i = 0; i < 500; ++i) {
    if (i % 10 == 0) loader.AwaitStep();
    fail_unless(IsOneOf(filter_without_history(), whole), "frame %d mixes two presets", i);
  }
}
GST_END_TEST

GST_START_TEST(test_properties_and_caps_change_while_playing) {
  static constexpr const char* kSigmas[] = {"0", "1", "3"};
  static constexpr const char* kTables[] = {"<1,0>", "<1,0.9,0.8,0.5,0>"};
  const Video videos[] = {Video("I420", 96, 64), Video("YUY2", 33, 17, "interleaved"),
                          Video("P010_10LE", 40, 30), Video("BGRA", 5, 70)};
  Element element("range-kernel=custom");
  std::vector<Frame> untorn;
  for (const char* sigma : kSigmas) {
    for (const char* table : kTables) {
      element.Set("sigma-spatial", sigma);
      element.Set("range-table", table);
      for (const Video& video : videos) untorn.push_back(element.Filter(video, video.Scene()));
    }
  }

  const Meddler sigmas([&](unsigned i) { element.Set("sigma-spatial", kSigmas[i % 3]); });
  const Meddler others([&](unsigned i) {
    element.Set("range-table", kTables[i % 2]);
    element.Set("n-threads", std::to_string(i % 5));
    element.Stat("method");
  });
  for (int i = 0; i < 200; ++i) {
    sigmas.AwaitStep();
    const Video& video = videos[i / 5 % 4];
    fail_unless(IsOneOf(element.Filter(video, video.Scene()), untorn), "frame %d is torn", i);
  }
}
GST_END_TEST

GST_START_TEST(test_any_mix_of_settings_loses_no_frame) {
  const std::vector<std::vector<const char*>> choices = {
      {"method", "auto", "direct", "levels", "fourier", "chebyshev", "multibox", "moving-sum"},
      {"sigma-range", "0", "4", "30"},
      {"sigma-spatial", "0.5", "3"},
      {"quality", "fast", "normal", "high"},
      {"range-kernel", "gaussian", "gaussian", "exponential", "custom"},
      {"spatial-kernel", "gaussian", "gaussian", "box", "custom"},
      {"block-size", "0", "1", "40"},
      {"n-threads", "1", "2", "5"},
      {"auto-strength", "false", "true"},
      {"temporal-strength", "0", "0.5", "1"},
      {"invalid-value", "-1", "90"},
  };
  const Video videos[] = {Video("NV12", 80, 48), Video("GRAY8", 31, 50), Video("GRAY16_BE", 9, 9)};
  Element element("range-table=<1,0.5,0> spatial-table=<1,0.5,0>");
  g_autoptr(GRand) random = g_rand_new_with_seed(1);
  const Meddler meddler([&](unsigned i) {
    const std::vector<const char*>& choice = choices[i % choices.size()];
    element.Set(choice[0], choice[g_rand_int_range(random, 1, static_cast<int>(choice.size()))]);
  });

  for (unsigned i = 0; i < 150; ++i) {
    meddler.AwaitStep();
    const Video& video = videos[i / 7 % 3];
    element.Negotiate(video);
    Buffer in = video.Pack(video.Scene(i));
    GST_BUFFER_OFFSET(in.get()) = i;
    const Buffer out = element.Process(std::move(in));
    fail_unless_equals_uint64(GST_BUFFER_OFFSET(out.get()), i);
  }
  element.Take(GST_MESSAGE_WARNING);
}
GST_END_TEST

GST_START_TEST(test_instances_are_independent) {
  const Video video("I420", 160, 96);
  const Frame in = video.Scene();
  const auto properties = [](int i, int threads) {
    return "sigma-spatial=" + std::to_string(1 + i) + " n-threads=" + std::to_string(threads);
  };
  Element elements[] = {Element(properties(0, 2)), Element(properties(1, 3)),
                        Element(properties(2, 4))};
  std::vector<std::future<std::vector<Frame>>> runs;
  for (Element& element : elements) {
    element.Negotiate(video);
    runs.push_back(std::async(std::launch::async, [&] {
      return std::vector<Frame>{element.Filter(video, in), element.Filter(video, in),
                                element.Filter(video, in)};
    }));
  }
  for (int i = 0; i < 3; ++i) {
    const std::vector<Frame> frames = runs[i].get();
    const Frame alone = Element(properties(i, 1)).Filter(video, in);
    for (const Frame& frame : frames) fail_unless(frame == alone);
  }
}
GST_END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_test(tests, test_setters_neither_wait_for_a_frame_nor_change_it);
  tcase_add_test(tests, test_preset_takes_effect_whole);
  tcase_add_test(tests, test_properties_and_caps_change_while_playing);
  tcase_add_test(tests, test_any_mix_of_settings_loses_no_frame);
  tcase_add_test(tests, test_instances_are_independent);
}

}  // namespace bilateral::test
