// What Denoiser's quality, lookahead and known noise gain, and what they cost in memory.
#include <cmath>

#include "tests/core/denoise/footage.h"

namespace bilateral::test {
namespace {

Settings With(Quality quality, int lookahead = 0) {
  Settings settings = Live();
  settings.quality = quality;
  settings.lookahead = lookahead;
  return settings;
}

START_TEST(test_each_quality_and_lookahead_leave_less_noise) {
  const Clip clean = Film(
      [](double x, double y, int frame) {
        return x < 60 ? Room(x, y) : 64 + Foliage((x + 1.3 * frame) / 2, y / 2) / 2;
      },
      8);
  const Clip noisy = Noisy(clean, 10);
  double last = 10;
  for (const Settings& settings : {With(Quality::kFast), With(Quality::kNormal),
                                   With(Quality::kHigh), With(Quality::kHigh, 2)}) {
    const double left = Compare(Clean(noisy, settings, Target(_i)).clip, clean, 2).rms;
    ck_assert_double_lt(left, 0.97 * last);
    last = left;
  }
}
END_TEST

START_TEST(test_the_first_frame_is_a_mean_of_those_after_it) {
  const Clip clean = Film(Foliage, 5);
  const Clip noisy = Noisy(clean, 6);
  for (int lookahead = 1; lookahead <= kMaxLookahead; ++lookahead) {
    const Denoised out = Clean(noisy, With(Quality::kNormal, lookahead), Target(_i));
    ck_assert_double_lt(Compare({out.clip[0]}, {clean[0]}, 0).rms,
                        1.15 * 6 / std::sqrt(1 + lookahead));
    ck_assert_double_eq_tol(out.stats[0].history_length, 1 + lookahead, 0.2 * (1 + lookahead));
  }
}
END_TEST

START_TEST(test_lookahead_stops_at_a_cut) {
  constexpr int kCut = 6;
  const Scene dark = [](double x, double y, int frame) {
    return 30 + 0.08 * (frame < kCut ? Room(x, y) - 100 : 2 * (Foliage(y / 4, x / 4) - 128));
  };
  const Clip noisy = Noisy(Film(dark, kCut + 4), 5);
  const Settings settings = With(Quality::kNormal, 3);
  const Clip whole = Clean(noisy, settings).clip;
  const Clip ended = Clean({noisy.begin(), noisy.begin() + kCut}, settings).clip;
  for (int i = 0; i < kCut; ++i) ck_assert_msg(whole[i].samples == ended[i].samples, "frame %d", i);
}
END_TEST

START_TEST(test_known_noise_is_believed_at_once) {
  const Clip clean = Film(Room, 1);
  const Clip noisy = Blotchy(clean, 12);
  Settings settings = Live();
  settings.noise = 12;
  const Denoised told = Clean(noisy, settings);
  ck_assert_double_eq_tol(told.stats[0].noise, 12, 0.01);
  ck_assert_double_lt(Compare(told.clip, clean, 0).rms, 0.6 * 12);
  ck_assert_double_gt(Compare(Clean(noisy).clip, clean, 0).rms, 0.7 * 12);
}
END_TEST

START_TEST(test_a_fixed_pattern_goes_once_it_is_named) {
  const Clip clean = Film(Room, 12);
  const Clip noisy = Noisy(Clip(clean.size(), Noisy({clean[0]}, 5, 1)[0]), 2);
  for (const Quality quality : {Quality::kNormal, Quality::kHigh}) {
    Settings settings = With(quality);
    ck_assert_double_gt(Compare(Clean(noisy, settings).clip, clean, 8).rms, 0.9 * 5);
    settings.fixed_noise = 5;
    ck_assert_double_lt(Compare(Clean(noisy, settings, Target(_i)).clip, clean, 8).rms, 0.3 * 5);
  }
}
END_TEST

START_TEST(test_memory_stays_within_its_frames) {
  for (const auto& [settings, frames] : {std::pair{With(Quality::kNormal), 6},
                                         {With(Quality::kHigh), 10},
                                         {With(Quality::kNormal, 1), 9}}) {
    const auto bytes = [settings = settings](int height) {
      return Clean(Clip(2, Picture(1920, height, 8, 100)), settings).stats.back().scratch_bytes;
    };
    ck_assert_uint_lt(bytes(256), size_t{1920} * 256 * frames + 16'000'000);
    ck_assert_uint_lt(bytes(512) - bytes(256), size_t{1920} * 256 * frames);
  }
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  for (const TTest* test : {test_each_quality_and_lookahead_leave_less_noise,
                            test_the_first_frame_is_a_mean_of_those_after_it,
                            test_a_fixed_pattern_goes_once_it_is_named}) {
    AddForEachTarget(tests, test);
  }
  for (const TTest* test : {test_lookahead_stops_at_a_cut, test_known_noise_is_believed_at_once,
                            test_memory_stays_within_its_frames}) {
    tcase_add_test(tests, test);
  }
}

}  // namespace bilateral::test
