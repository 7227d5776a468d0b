// The mean over time: what it follows, and what it must not keep.
#include <cmath>

#include "tests/core/denoise/footage.h"

namespace bilateral::test {
namespace {

// A square that crosses a plain background.
struct Crossing {
  bool Covers(int x, int y, int frame) const {
    return x >= speed * frame && x < speed * frame + side && y >= 40 && y < 40 + side;
  }
  double operator()(int x, int y, int frame) const {
    return Covers(x, y, frame) ? thing : background;
  }
  Where Thing() const {
    return [*this](int x, int y, int frame) { return Covers(x, y, frame); };
  }
  Where Wake() const {
    return [*this](int x, int y, int frame) {
      return Covers(x, y, frame - 1) && !Covers(x, y, frame);
    };
  }

  double background;
  double thing;
  int side;
  int speed;
};

START_TEST(test_still_scenes_are_averaged_as_long_as_asked) {
  for (const int depth : {8, 10, 16}) {
    const double unit = ((1 << depth) - 1) / 255.0;
    const Clip clean = Film([&](double x, double y, int /*frame*/) { return unit * Room(x, y); },
                            16, {99, 50}, depth);
    const Clip noisy = Noisy(clean, 6 * unit);
    const auto left = [&](double strength) {
      return Compare(Denoise(noisy, TimeOnly(strength), Target(_i)).clip, clean, 15).rms /
             (6 * unit);
    };
    // A weight of w on each new frame leaves sqrt(w / (2 - w)) of the noise; 16 frames leave 1/4.
    ck_assert_double_eq_tol(left(0.25), std::sqrt(1 / 3.0), 0.04);
    ck_assert_double_eq_tol(left(1), 0.28, 0.05);
  }
}
END_TEST

START_TEST(test_pans_are_followed_to_a_fraction_of_a_pixel) {
  for (const auto& [right, down] : {std::pair{0.4, 0.0}, {-2.25, 1.5}, {6.7, -3.1}}) {
    const Clip clean = Film(
        [right = right, down = down](double x, double y, int frame) {
          return Foliage(x + right * frame, y + down * frame);
        },
        8);
    const Clip out = Denoise(Noisy(clean, 8), TimeOnly(), Target(_i)).clip;
    // Eight frames leave 2.8. What has only just come into view has had fewer.
    ck_assert_double_lt(Compare(out, clean, 7,
                                [](int x, int y, int /*frame*/) {
                                  return x >= 20 && x < 110 && y >= 24 && y < 104;
                                })
                            .rms,
                        3.8);
  }
}
END_TEST

START_TEST(test_heavy_noise_is_not_motion) {
  const Clip clean =
      Film([](double x, double y, int frame) { return Foliage(x + 2 * frame, y); }, 10);
  const Clip out = Denoise(Noisy(clean, 25), TimeOnly()).clip;
  // Ten frames leave 7.9.
  ck_assert_double_lt(
      Compare(out, clean, 9, [](int x, int /*y*/, int /*frame*/) { return x < 140; }).rms, 10);
}
END_TEST

START_TEST(test_motion_that_cannot_be_followed_does_no_harm) {
  const Clip clean = Film(
      [](double x, double y, int frame) {
        return x < 60 ? Room(x, y)
                      : Foliage(x * std::cos(frame) + y * std::sin(frame),
                                y * std::cos(frame) - x * std::sin(frame));
      },
      8);
  ck_assert_double_lt(Compare(Denoise(Noisy(clean, 4)).clip, clean, 1,
                              [](int x, int /*y*/, int /*frame*/) { return x >= 60; })
                          .rms,
                      4.2);
}
END_TEST

START_TEST(test_moving_things_leave_no_trail) {
  const Crossing square = {90, 115, 16, 8};
  const Clip clean = Film(square, 14);
  ck_assert_double_eq_tol(
      Compare(Denoise(Noisy(clean, 5), Live(), Target(_i)).clip, clean, 6, square.Wake()).mean, 0,
      1);
}
END_TEST

START_TEST(test_faint_things_that_move_keep_their_contrast) {
  const Crossing square = {60, 70, 16, 4};
  const Clip clean = Film(square, 24);
  ck_assert_double_eq_tol(Compare(Denoise(Noisy(clean, 5)).clip, clean, 10, square.Thing()).mean, 0,
                          1.5);
}
END_TEST

START_TEST(test_a_depth_map_drags_no_tail) {
  const Crossing square = {2000, 1850, 32, 6};
  const Clip clean = Film(square, 16, {kWidth, kHeight}, 16);
  Settings settings = Live();
  settings.invalid_value = 0;
  ck_assert_double_eq_tol(
      Compare(Denoise(Noisy(clean, 8), settings).clip, clean, 6, square.Wake()).mean, 0, 2);
}
END_TEST

// The transform's words cannot hold such a change, counted in deviations of the noise.
START_TEST(test_changes_far_above_the_noise_leave_no_mark) {
  const Crossing square = {5000, 60000, 36, 7};
  const Clip clean = Film(square, 10, {kWidth, kHeight}, 16);
  for (const double noise : {2, 30, 200, 1500}) {
    for (const Quality quality : {Quality::kNormal, Quality::kHigh}) {
      Settings settings = Live();
      settings.quality = quality;
      const Clip out = Clean(Noisy(clean, noise), settings, Target(_i)).clip;
      ck_assert_double_lt(Compare(out, clean, 4, square.Thing()).rms, 0.7 * noise);
      ck_assert_double_lt(Compare(out, clean, 4, square.Wake()).rms, 0.7 * noise);
    }
  }
}
END_TEST

START_TEST(test_a_cut_between_dark_scenes_leaves_no_ghost) {
  const Scene scene = [](double x, double y, int frame) {
    return 30 + 0.08 * (frame < 12 ? Room(x, y) - 100 : 2 * (Foliage(y / 4, x / 4) - 128));
  };
  const Clip noisy = Noisy(Film(scene, 13), 5);
  ck_assert(Denoise(noisy, TimeOnly(), Target(_i)).clip.back().samples == noisy.back().samples);
}
END_TEST

START_TEST(test_flicker_is_kept_and_the_noise_still_goes) {
  const Clip clean =
      Film([](double x, double y,
              int frame) { return Room(x, y) * (1 + 0.04 * std::sin(2 * kPi * frame / 3)); },
           16);
  const Clip out = Denoise(Noisy(clean, 6), TimeOnly()).clip;
  // As in steady light: 12 to 16 frames leave 1.6.
  ck_assert_double_lt(Compare(out, clean, 12).rms, 2.1);
}
END_TEST

START_TEST(test_flicker_in_bands_is_no_cut) {
  const Clip clean = Film(
      [](double x, double y, int frame) {
        return Foliage(x, y) * (1 + 0.08 * std::sin(2 * kPi * (frame / 4.0 + y / kHeight)));
      },
      6);
  const Denoised out = Denoise(Noisy(clean, 4));
  ck_assert_double_eq_tol(out.stats.back().noise, 4, 0.8);
  ck_assert_double_lt(Compare(out.clip, clean, 1).rms, 4);
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  for (const TTest* test :
       {test_still_scenes_are_averaged_as_long_as_asked,
        test_pans_are_followed_to_a_fraction_of_a_pixel, test_moving_things_leave_no_trail,
        test_changes_far_above_the_noise_leave_no_mark,
        test_a_cut_between_dark_scenes_leaves_no_ghost}) {
    AddForEachTarget(tests, test);
  }
  for (const TTest* test :
       {test_heavy_noise_is_not_motion, test_motion_that_cannot_be_followed_does_no_harm,
        test_faint_things_that_move_keep_their_contrast, test_a_depth_map_drags_no_tail,
        test_flicker_is_kept_and_the_noise_still_goes, test_flicker_in_bands_is_no_cut}) {
    tcase_add_test(tests, test);
  }
}

}  // namespace bilateral::test
