// Footage that trips denoisers up.
#include <cmath>

#include "tests/core/denoise/footage.h"

namespace bilateral::test {
namespace {

constexpr int kFrames = 24;
constexpr int kSettled = 12;

double Left(const Clip& noisy, const Clip& clean, const Where& where = nullptr,
            const Settings& settings = Live()) {
  return Compare(Denoise(noisy, settings).clip, clean, kSettled, where).rms;
}

START_TEST(test_shadows_are_cleaned_and_lit_detail_is_kept) {
  const Clip clean =
      Film([](double x, double y,
              int /*frame*/) { return x < 56 ? 40 : 180 + (Foliage(x, y) - 128) / 5; },
           kFrames);
  const Clip noisy = Noisy(clean, [](double value) { return value < 100 ? 10 : 2; });
  ck_assert_double_lt(Left(noisy, clean, [](int x, int /*y*/, int /*frame*/) { return x < 48; }),
                      1.5);
  ck_assert_double_lt(Left(noisy, clean, [](int x, int /*y*/, int /*frame*/) { return x >= 64; }),
                      0.9);
}
END_TEST

START_TEST(test_bars_change_nothing_between_them) {
  constexpr int kBar = 48;
  const Clip clean = Film(
      [](double x, double y, int /*frame*/) { return 16 + Foliage(x / 2, y / 2) / 2; }, kFrames);
  const Clip noisy = Noisy(clean, 6);
  const Size boxed = {kWidth, kHeight + 2 * kBar};
  const Clip bars = Noisy(Film(Constant(16), kFrames, boxed), 0.5);
  const Clip out = Denoise(Film(
                               [&](int x, int y, int frame) {
                                 return y >= kBar && y < kBar + kHeight
                                            ? noisy[frame].At(x, y - kBar)
                                            : bars[frame].At(x, y);
                               },
                               kFrames, boxed))
                       .clip;
  const Clip inside =
      Film([&](int x, int y, int frame) { return out[frame].At(x, y + kBar); }, kFrames);
  ck_assert_double_lt(Compare(inside, clean, kSettled).rms, 1.06 * Left(noisy, clean));
}
END_TEST

START_TEST(test_repeated_frames_count_once) {
  const Clip clean = Film(Foliage, kFrames);
  const Clip once = Noisy(clean, 6);
  Clip thrice;
  for (const Picture& picture : once) thrice.insert(thrice.end(), 3, picture);
  const Denoised out = Denoise(Noisy(thrice, 0.5, 1));
  ck_assert_double_lt(Compare(out.clip, Clip(thrice.size(), clean[0]), 3 * kSettled).rms,
                      1.12 * Left(once, clean));
  for (size_t i = size_t{3} * kSettled; i < thrice.size(); ++i)
    ck_assert_double_eq_tol(out.stats[i].noise, 6, 0.9);
}
END_TEST

START_TEST(test_frozen_grain_does_not_pulse_at_key_frames) {
  constexpr int kInterval = 8;
  const Clip keys = Noisy(Film(Room, 5), 6);
  Clip coded;
  for (const Picture& picture : keys) coded.insert(coded.end(), kInterval, picture);
  const Clip out = Denoise(Noisy(coded, 0.7, 1)).clip;
  const Clip clean = Film(Room, static_cast<int>(coded.size()));
  for (int frame = 2 * kInterval; frame < static_cast<int>(out.size()); ++frame) {
    ck_assert_double_lt(Compare({out[frame]}, {clean[frame]}, 0).rms, 2);
  }
}
END_TEST

START_TEST(test_streaks_go_like_other_noise) {
  const Clip clean = Film(Room, kFrames);
  const Clip lines = Noisy(Film(Constant(128), kFrames, {kWidth, 1}), 4, 1);
  for (const bool rows : {true, false}) {
    const Scene streaked = [&](int x, int y, int frame) {
      return Room(x, y) + lines[frame].At(rows ? y : x, 0) - 128;
    };
    // Of a deviation of 5, 12 to 16 frames leave 1.3.
    ck_assert_double_lt(Left(Noisy(Film(streaked, kFrames), 3), clean), 1.8);
  }
}
END_TEST

START_TEST(test_faint_stars_stay) {
  const auto distance = [](int at) { return at % 24 - 12; };
  const Clip clean = Film(
      [&](int x, int y, int /*frame*/) {
        return 30 + 12 * std::exp(-(Square(distance(x)) + Square(distance(y))) / (2 * Square(0.7)));
      },
      kFrames);
  const Clip out = Denoise(Noisy(clean, 4)).clip;
  ck_assert_double_gt(
      Compare(out, clean, kSettled,
              [&](int x, int y, int /*frame*/) { return distance(x) == 0 && distance(y) == 0; })
          .mean,
      -0.3 * 12);
  ck_assert_double_lt(
      Compare(out, clean, kSettled,
              [&](int x, int /*y*/, int /*frame*/) { return std::abs(distance(x)) > 3; })
          .rms,
      0.2 * 4);
}
END_TEST

START_TEST(test_a_gradient_gains_no_steps) {
  const Scene sky = [](double x, double /*y*/, int /*frame*/) { return 100 + x / 20; };
  // The noise comes before the rounding, as in a camera.
  const Clip noise = Noisy(Film(Constant(30000), kFrames, {kWidth, kHeight}, 16), 3 * 256);
  const Clip noisy =
      Film([&](int x, int y,
               int frame) { return sky(x, y, 0) + (noise[frame].At(x, y) - 30000) / 256.0; },
           kFrames);
  const Picture out = Denoise(noisy).clip.back();
  for (int x = 0; x < kWidth; ++x) {
    double sum = 0;
    for (int y = 0; y < kHeight; ++y) sum += out.At(x, y);
    // Rounding a clean gradient is off by 0.5.
    ck_assert_double_eq_tol(sum / kHeight, sky(x, 0, 0), 0.5);
  }
}
END_TEST

START_TEST(test_depth_noise_grows_with_distance) {
  const auto far = [](int x, int /*y*/, int /*frame*/) { return x >= 112; };
  const auto hole = [](int x, int y) { return (x / 8 * 7 + y / 8 * 3) % 20 == 0; };
  const Clip clean =
      Film([&](int x, int y,
               int frame) { return hole(x, y) ? 0 : (far(x, y, frame) ? 4000 : 800) + y / 2.0; },
           kFrames, {kWidth, kHeight}, 16);
  Settings settings = Live();
  settings.invalid_value = 0;
  const Clip out =
      Denoise(Noisy(clean, [](double millimetres) { return 2 * Square(millimetres / 1000); }),
              settings, Target(_i))
          .clip;
  ck_assert_double_eq(
      Compare(out, clean, 0, [&](int x, int y, int /*frame*/) { return hole(x, y); }).rms, 0);
  ck_assert_double_lt(Compare(out, clean, kSettled, far).rms, 0.2 * 32);
  ck_assert_double_lt(
      Compare(out, clean, kSettled, [](int x, int /*y*/, int /*frame*/) { return x < 108; }).rms,
      0.6 * 1.3);
}
END_TEST

START_TEST(test_flickering_holes_stay_holes_and_pull_nothing) {
  // Holes that are far from the samples, and holes that the noise reaches.
  for (const auto& [depth, hole] : {std::pair{8, 0}, {16, 0}, {16, 65535}, {8, 106}}) {
    const double unit = ((1 << depth) - 1) / 255.0;
    const Clip clean = Film(Constant(100 * unit), 8, {70, 40}, depth);
    Clip noisy = Noisy(clean, 3 * unit);
    for (unsigned frame = 0; frame < noisy.size(); ++frame) {
      const Picture dice = WhiteNoise(70, 40, 8, 0, 7, frame);
      for (size_t i = 0; i < dice.samples.size(); ++i) {
        if (dice.samples[i] == 0) noisy[frame].samples[i] = hole;
      }
    }
    Settings settings = Live();
    settings.invalid_value = hole;
    const Clip out = Denoise(noisy, settings, Target(_i)).clip;
    const Errors errors = Compare(out, clean, 0, [&, hole = hole](int x, int y, int frame) {
      const bool was_hole = noisy[frame].At(x, y) == hole;
      if (was_hole != (out[frame].At(x, y) == hole)) ck_abort_msg("a hole moved at %d,%d", x, y);
      return !was_hole;
    });
    ck_assert_double_eq_tol(errors.mean, 0, 0.2 * unit);
    ck_assert_double_lt(errors.rms, 1.2 * unit);
  }
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  AddForEachTarget(tests, test_depth_noise_grows_with_distance);
  AddForEachTarget(tests, test_flickering_holes_stay_holes_and_pull_nothing);
  for (const TTest* test :
       {test_shadows_are_cleaned_and_lit_detail_is_kept, test_bars_change_nothing_between_them,
        test_repeated_frames_count_once, test_frozen_grain_does_not_pulse_at_key_frames,
        test_streaks_go_like_other_noise, test_faint_stars_stay, test_a_gradient_gains_no_steps}) {
    tcase_add_test(tests, test);
  }
}

}  // namespace bilateral::test
