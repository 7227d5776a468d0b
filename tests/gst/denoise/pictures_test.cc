// The pictures that bilateraldenoise gives: every format is cleaned, and every setting arrives.
#include <cmath>
#include <random>
#include <set>

#include "tests/gst/denoise/stream.h"
#include "tests/gst/support/main.h"

namespace bilateral::test {
namespace {

constexpr unsigned kFrames = 8;
constexpr double kSceneNoise = 5.77;  // Video::Scene()'s is uniform over 20 levels
constexpr const char* kQualities[] = {"quality=fast", "quality=normal", "quality=high"};

// In 8-bit levels.
double RmsDifference(const Picture& a, const Picture& b) {
  double sum = 0;
  for (size_t i = 0; i < a.samples.size(); ++i) sum += std::pow(a.samples[i] - b.samples[i], 2);
  return std::sqrt(sum / a.samples.size()) * 255 / a.Peak();
}

// The mean of many frames, which has an eighth of their noise.
Frame Clean(const Video& video) {
  constexpr unsigned kCount = 64;
  std::vector<Frame> frames;
  frames.reserve(kCount);
  for (unsigned i = 0; i < kCount; ++i) frames.push_back(video.Scene(1000 + i));
  Frame mean = frames[0];
  for (size_t c = 0; c < mean.size(); ++c) {
    for (size_t i = 0; i < mean[c].samples.size(); ++i) {
      unsigned sum = kCount / 2;
      for (const Frame& frame : frames) sum += frame[c].samples[i];
      mean[c].samples[i] = sum / kCount;
    }
  }
  return mean;
}

Frame Last(const Video& video, const std::string& properties) {
  return DenoiseStream(video, properties).Finish(0, kFrames).back();
}

GST_START_TEST(test_every_format_loses_half_its_noise_and_keeps_its_alpha) {
  const Video video(FormatNames()[__i__], 125, 77);
  const Frame clean = Clean(video);
  const Frame out = Last(video, "");
  for (size_t c = 0; c < out.size(); ++c) {
    if (c == GST_VIDEO_COMP_A) {
      fail_unless(out[c] == video.Scene(kFrames - 1)[c]);
    } else {
      const double left = RmsDifference(out[c], clean[c]);
      fail_unless(left < kSceneNoise / 2, "%s: %.2f is left in %zu", FormatNames()[__i__], left, c);
    }
  }
}
GST_END_TEST

GST_START_TEST(test_same_bytes_on_any_threads_and_strides) {
  std::mt19937 random(__i__);
  const auto up_to = [&](int most) { return static_cast<int>(random() % (most + 1)); };
  const auto spacing = [&] { return Spacing{up_to(40), up_to(70), up_to(1) == 0, up_to(4) == 0}; };
  constexpr const char* kModes[] = {"progressive", "progressive", "interleaved", "alternate"};
  const int width = 1 + up_to(up_to(3) == 0 ? 5 : 300);
  const int height = 1 + up_to(up_to(3) == 0 ? 5 : 200);
  const Video video(FormatNames()[__i__ % FormatNames().size()], width, height, kModes[up_to(3)]);
  const std::string settings =
      std::string(kQualities[up_to(2)]) + " lookahead=" + std::to_string(up_to(2));

  DenoiseStream stream(video, settings + " n-threads=" + std::to_string(2 + up_to(3)));
  for (unsigned i = 0; i < 4; ++i) {
    stream.Send(video.Pack(video.Scene(i), video.Allocate(spacing())));
  }
  fail_unless(stream.Finish(4, 4) == DenoiseStream(video, settings + " n-threads=1").Finish(0, 4),
              "%s with %s", video.Caps().c_str(), settings.c_str());
}
GST_END_TEST

GST_START_TEST(test_padding_of_the_output_is_left_alone) {
  const Video video(FormatNames()[__i__], 61, 37);
  Element element(Parse("bilateraldenoise"));
  element.SupplyOutput(video.Allocate({/*row_gap=*/7, /*plane_gap=*/13}));
  element.Negotiate(video);
  const Buffer out = element.Process(video.Numbered(0));
  fail_unless(video.PaddingIsIntact(out));
  fail_unless(video.Unpack(out) == DenoiseStream(video, "").Finish(0, 1)[0]);
}
GST_END_TEST

GST_START_TEST(test_each_step_of_strength_does_more) {
  const Video video("Y444", 128, 96);
  const Frame in = video.Scene(kFrames - 1);
  Frame weaker = Last(video, "strength=0");
  fail_unless(weaker == in);
  for (const char* strength : {"strength=0.25", "strength=1", "strength=4"}) {
    const Frame out = Last(video, strength);
    for (size_t c = 0; c < in.size(); ++c) {
      fail_unless(RmsDifference(out[c], in[c]) > RmsDifference(weaker[c], in[c]), "%s", strength);
    }
    weaker = out;
  }
}
GST_END_TEST

GST_START_TEST(test_chroma_strength_0_leaves_colour_untouched) {
  const Video video("NV12", 128, 96);
  const Frame in = video.Scene(kFrames - 1);
  const Frame out = Last(video, "chroma-strength=0");
  fail_unless(!(out[0] == in[0]) && out[1] == in[1] && out[2] == in[2]);
}
GST_END_TEST

GST_START_TEST(test_history_and_later_frames_each_remove_more_noise) {
  const Video video("GRAY8", 128, 96);
  const Picture clean = Clean(video)[0];
  const auto left = [&](const char* properties, unsigned frame) {
    return RmsDifference(DenoiseStream(video, properties).Finish(0, kFrames)[frame][0], clean);
  };
  fail_unless(left("", kFrames - 1) < 0.9 * left("temporal-strength=0", kFrames - 1));
  fail_unless(left("lookahead=2", 0) < 0.95 * left("", 0));
}
GST_END_TEST

GST_START_TEST(test_settings_change_while_playing) {
  const Video video("I420", 128, 96);
  const Frame usual = Last(video, "");
  for (const auto& [property, value] : {std::pair{"strength", "2"},
                                        {"chroma-strength", "2"},
                                        {"temporal-strength", "0"},
                                        {"quality", "fast"},
                                        {"quality", "high"},
                                        {"noise", "15"},
                                        {"fixed-noise", "5"},
                                        {"amount", "0.5"},
                                        {"view", "split"},
                                        {"regions", "inside"}}) {
    DenoiseStream stream(video, "");
    stream.Send(0, kFrames - 1);
    stream.Set(property, value);
    fail_if(stream.Finish(kFrames - 1, kFrames).back() == usual, "%s=%s", property, value);
  }
}
GST_END_TEST

GST_START_TEST(test_views) {
  const Video video("GRAY8", 128, 96);
  const Picture in = video.Scene(kFrames - 1)[0];
  const Picture result = Last(video, "")[0];
  const Picture split = Last(video, "view=split")[0];
  for (int y = 0; y < in.height; ++y) {
    for (int x = 0; x < 60; ++x) {
      fail_unless(split.At(x, y) == in.At(x, y) && split.At(127 - x, y) == result.At(127 - x, y));
    }
  }
  const Picture grey(128, 96, 8, 128);
  fail_unless(RmsDifference(Last(video, "view=removed")[0], grey) > kSceneNoise / 2);
  fail_unless(Last(video, "view=removed strength=0")[0] == grey);
}
GST_END_TEST

GST_START_TEST(test_holes_stay) {
  const Video video("GRAY16_LE", 64, 48);
  DenoiseStream stream(video, "invalid-value=0 lookahead=1");
  for (unsigned i = 0; i < kFrames; ++i) {
    Frame in = video.Scene(i);
    in[0].At(5 + i, 5) = 0;
    stream.Send(video.Pack(in));
  }
  const std::vector<Frame> out = stream.Finish(kFrames, kFrames);
  for (unsigned i = 0; i < kFrames; ++i) {
    fail_unless(out[i][0].At(5 + i, 5) == 0 && out[i][0].At(4 + i, 5) > 15 * 257, "frame %u", i);
  }
}
GST_END_TEST

GST_START_TEST(test_stats) {
  DenoiseStream stream(Video("I420", 256, 192), "n-threads=2");
  const auto stat = [&](const char* field) { return std::stod(stream.Stat(field)); };
  fail_unless(stat("noise") == 0 && stat("history-length") == 0);
  stream.Send(0, 1);
  const double first_length = stat("history-length");
  stream.Send(1, kFrames);
  fail_unless(std::abs(stat("noise") - kSceneNoise) < 1, "%g", stat("noise"));
  fail_unless(std::abs(stat("chroma-noise") - kSceneNoise) < 1, "%g", stat("chroma-noise"));
  fail_unless(stat("history-length") > 2 * first_length && stat("history-length") <= kFrames + 0.5);
  fail_unless(stat("measured-time") > 0 && stat("scratch-bytes") > 0 && stat("threads") == 2);
  fail_unless(stream.Stat("simd").size() > 2);

  stream.Set("strength", "0");
  stream.Send(kFrames, kFrames + 1);
  fail_unless(stat("noise") == 0 && stat("measured-time") == 0);
}
GST_END_TEST

GST_START_TEST(test_property_flags) {
  const std::set<std::string> controllable = {"strength", "chroma-strength", "temporal-strength",
                                              "amount"};
  const Element element(Parse("bilateraldenoise"));
  for (const GParamSpec* spec : OwnProperties(element.Get())) {
    const std::string name = spec->name;
    fail_unless(
        (name != "lookahead" && name != "stats") == !!(spec->flags & GST_PARAM_MUTABLE_PLAYING),
        "%s", spec->name);
    fail_unless(controllable.count(name) == !!(spec->flags & GST_PARAM_CONTROLLABLE), "%s",
                spec->name);
  }
}
GST_END_TEST

}  // namespace

void AddTests(TCase* tests) {
  const int formats = static_cast<int>(FormatNames().size());
  tcase_add_loop_test(tests, test_every_format_loses_half_its_noise_and_keeps_its_alpha, 0,
                      formats);
  tcase_add_loop_test(tests, test_same_bytes_on_any_threads_and_strides, 0, 2 * formats);
  tcase_add_loop_test(tests, test_padding_of_the_output_is_left_alone, 0, formats);
  tcase_add_test(tests, test_each_step_of_strength_does_more);
  tcase_add_test(tests, test_chroma_strength_0_leaves_colour_untouched);
  tcase_add_test(tests, test_history_and_later_frames_each_remove_more_noise);
  tcase_add_test(tests, test_settings_change_while_playing);
  tcase_add_test(tests, test_views);
  tcase_add_test(tests, test_holes_stay);
  tcase_add_test(tests, test_stats);
  tcase_add_test(tests, test_property_flags);
}

}  // namespace bilateral::test
