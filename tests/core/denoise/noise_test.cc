// What the denoiser takes the noise to be, and how the settings scale what it does about it.
#include <cmath>

#include "core/denoise/noise/brightness_bins.h"
#include "tests/core/denoise/footage.h"

namespace bilateral::test {
namespace {

START_TEST(test_a_single_still_is_measured_and_cleaned) {
  for (const int depth : {8, 16}) {
    const double unit = ((1 << depth) - 1) / 255.0;
    const Clip clean = Film([&](double x, double y, int /*frame*/) { return unit * Room(x, y); }, 1,
                            {kWidth, kHeight}, depth);
    for (const double noise : {2, 6, 15}) {
      const Denoised out = Denoise(Noisy(clean, noise * unit), Live(), Target(_i));
      ck_assert_double_eq_tol(out.stats[0].noise, noise, 0.12 * noise);
      ck_assert_double_lt(Compare(out.clip, clean, 0).rms, 0.4 * noise * unit);
    }
  }
}
END_TEST

START_TEST(test_blotchy_noise_is_measured_and_cleaned) {
  const Clip clean = Film(Room, 5);
  for (const Quality quality : {Quality::kFast, Quality::kNormal}) {
    Settings settings = Live();
    settings.quality = quality;
    const Denoised out = Denoise(Blotchy(clean, 8), settings, Target(_i));
    // One picture is believed up to 5 levels.
    ck_assert_double_eq_tol(out.stats[0].noise, 5, 0.01);
    for (size_t i = 1; i < clean.size(); ++i) ck_assert_double_eq_tol(out.stats[i].noise, 8, 1.2);
    // Five frames alone would leave 3.6.
    ck_assert_double_lt(Compare(out.clip, clean, 4).rms, 3);
  }
}
END_TEST

START_TEST(test_bars_highlights_and_overlays_do_not_fool_it) {
  const Clip noisy = Noisy(Film(Room, 3, {320, 240}), 6);
  const Scene dressed = [&](int x, int y, int frame) -> double {
    if (y < 40 || y >= 200) return 16;
    if (x < 100) return 255;
    if (y >= 170) return x % 40 < 3 ? 235 : 90;
    return noisy[frame].At(x, y);
  };
  for (const Stats& stats : Denoise(Film(dressed, 3, {320, 240})).stats)
    ck_assert_double_eq_tol(stats.noise, 6, 0.7);
}
END_TEST

START_TEST(test_dense_texture_is_not_noise) {
  const Scene pan = [](double x, double y, int frame) { return Foliage(x + 1.3 * frame, y); };
  for (const double temporal_strength : {0, 1}) {
    Settings settings = Live();
    settings.temporal_strength = temporal_strength;
    const Clip clean = Film(pan, 5);
    const Denoised out = Denoise(Noisy(clean, 3), settings);
    ck_assert_double_eq_tol(out.stats.back().noise, 3, 0.6);
    ck_assert_double_lt(Compare(out.clip, clean, 1).rms, 3.05);
  }
}
END_TEST

START_TEST(test_clean_pictures_are_left_alone) {
  for (const Picture& picture : {Film(Room, 1)[0], HardEdges(200, 120), Picture(1, 1, 8, 9)}) {
    for (const Picture& out : Denoise(Clip(3, picture)).clip)
      ck_assert_double_gt(Psnr(out, picture), 50);
  }
}
END_TEST

START_TEST(test_the_estimate_holds_still_and_follows_the_gain) {
  Clip clip;
  unsigned seed = 0;
  for (const double noise : {3, 9, 3}) {
    for (Picture& picture : Noisy(Film(Room, 30), noise, ++seed))
      clip.push_back(std::move(picture));
  }
  const std::vector<Stats> stats = Denoise(clip).stats;
  for (int i = 0; i < 90; ++i) {
    const double noise = i / 30 == 1 ? 9 : 3;
    if (i % 30 >= 5) ck_assert_double_eq_tol(stats[i].noise, noise, 0.2 * noise);
    if (i % 30 >= 20) ck_assert_double_eq_tol(stats[i].noise, stats[i - 1].noise, 0.02 * noise);
  }
  ck_assert_double_gt(stats[59].sigma_range, 2 * stats[29].sigma_range);
}
END_TEST

// Steady noise is not measured on every picture.
START_TEST(test_steady_noise_is_still_watched) {
  const Clip clean = Film(Room, 1);
  const auto noises = [&](int frames, const auto& deviation) {
    Clip clip;
    for (int i = 0; i < frames; ++i) clip.push_back(Noisy(clean, deviation(i), i + 1)[0]);
    return Denoise(clip).stats;
  };
  for (int jump = 20; jump < 24; ++jump) {
    const auto stats = noises(jump + 1, [jump](int i) { return i < jump ? 4.0 : 8.0; });
    ck_assert_double_eq_tol(stats.back().noise, 8, 1);
  }
  // A mean of 8 pictures lags by 7% behind this ramp, and one of 32 by a quarter.
  const auto ramp = [](int i) { return 4 * std::pow(1.01, std::max(i - 20, 0)); };
  const auto stats = noises(100, ramp);
  for (int i = 20; i < 100; ++i) ck_assert_double_eq_tol(stats[i].noise, ramp(i), 0.13 * ramp(i));
}
END_TEST

START_TEST(test_user_sigmas_scale_the_strength) {
  const Clip clean = Film(Room, 1);
  const Clip noisy = Noisy(clean, 6);
  const auto with = [&](double spatial, double range) {
    Settings settings = Live();
    settings.sigma_spatial = spatial;
    settings.sigma_range = range;
    return Denoise(noisy, settings);
  };
  const auto left = [&](double spatial, double range) {
    return Compare(with(spatial, range).clip, clean, 0).rms;
  };
  ck_assert_double_gt(left(2, 4), 1.5 * left(2, 12));
  ck_assert_double_gt(left(0.25, 12), 1.5 * left(2, 12));
  for (const double faded : {0.01, 0.0})
    ck_assert(with(faded, 12).clip[0].samples == noisy[0].samples);
}
END_TEST

START_TEST(test_a_fast_filter_of_half_the_reach_still_smooths) {
  const Clip clean = Film(Room, 1);
  Settings settings = Live();
  settings.quality = Quality::kFast;
  settings.sigma_spatial = 1;
  ck_assert_double_lt(Compare(Denoise(Noisy(clean, 6), settings).clip, clean, 0).rms, 0.6 * 6);
}
END_TEST

START_TEST(test_the_stats_give_the_sigmas_that_a_named_method_runs_with) {
  const Clip noisy = Noisy(Film(Room, 1), 6);
  Settings settings = SettingsOf(Method::kDirect, 3, 6);
  settings.auto_strength = true;
  const Denoised out = Denoise(noisy, settings);
  const Settings plain =
      SettingsOf(Method::kDirect, out.stats[0].sigma_spatial, out.stats[0].sigma_range);
  ck_assert(out.clip[0].samples == Denoise(noisy, plain).clip[0].samples);
  // Half the default range sigma is about one deviation of the noise.
  ck_assert_double_eq_tol(out.stats[0].sigma_range, 6, 1.5);
}
END_TEST

START_TEST(test_strong_noise_goes_as_well_at_16_bits) {
  for (const double noise : {15, 25}) {
    const auto left = [&](int depth) {
      const double unit = ((1 << depth) - 1) / 255.0;
      const Clip clean =
          Film([&](double x, double y, int /*frame*/) { return unit * (64 + Room(x, y) / 2); }, 12,
               {kWidth, kHeight}, depth);
      return Compare(Denoise(Noisy(clean, noise * unit), Live(), Target(_i)).clip, clean, 8).rms /
             unit;
    };
    ck_assert_double_lt(left(16), 1.06 * left(8));
    ck_assert_double_lt(left(16), 0.2 * noise);
  }
}
END_TEST

START_TEST(test_a_sensor_that_uses_few_counts_is_not_clipped) {
  denoise::BrightnessBins bins(UINT16_MAX);
  const auto clipped = [&](int bin_bits, int bin) {
    bins.Sort({}, {0, bin_bits});
    return bins.NearClipping(bin);
  };
  for (int bin = 0; bin < denoise::BrightnessAxis::kBins; ++bin) {
    ck_assert(!clipped(9, bin));  // up to 8192 counts
    ck_assert(clipped(12, bin) == (bin < 2 || bin > 13));
  }
}
END_TEST

START_TEST(test_one_picture_of_dense_texture_is_left_nearly_alone) {
  // It has the spectrum of a camera's noise, at 20 levels.
  const Clip texture = Blotchy(Film(Constant(128), 1), 20);
  const Denoised out = Denoise(texture);
  ck_assert_double_le(out.stats[0].noise, 5.01);
  ck_assert_double_gt(Psnr(out.clip[0], texture[0]), 34);
  // A second picture shows whether it is noise.
  ck_assert_double_eq_tol(Denoise(Blotchy(Film(Constant(128), 2), 20)).stats[1].noise, 20, 3);
  ck_assert_double_lt(Denoise(Noisy(Clip(2, texture[0]), 1)).stats[1].noise, 1.5);
}
END_TEST

START_TEST(test_a_named_method_is_honoured) {
  const Clip clean = Film(Room, 4);
  for (const Method method : {Method::kDirect, Method::kLevels, Method::kMultibox}) {
    Settings settings = Live();
    settings.method = method;
    const Denoised out = Denoise(Noisy(clean, 6), settings);
    ck_assert(out.stats.back().method == method);
    ck_assert_double_lt(Compare(out.clip, clean, 3).rms, 2);
  }
}
END_TEST

START_TEST(test_dropped_history_is_a_fresh_start) {
  Filter filter;
  for (const Picture& picture : Noisy(Film(Foliage, 4), 8)) Run(filter, picture, Live());
  filter.DropHistory();
  const Clip noisy = Noisy(Film(Room, 3), 4);
  const Clip fresh = Denoise(noisy).clip;
  for (size_t i = 0; i < noisy.size(); ++i)
    ck_assert(Run(filter, noisy[i], Live()).picture.samples == fresh[i].samples);
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  AddForEachTarget(tests, test_a_single_still_is_measured_and_cleaned);
  AddForEachTarget(tests, test_blotchy_noise_is_measured_and_cleaned);
  AddForEachTarget(tests, test_strong_noise_goes_as_well_at_16_bits);
  for (const TTest* test :
       {test_a_fast_filter_of_half_the_reach_still_smooths,
        test_the_stats_give_the_sigmas_that_a_named_method_runs_with,
        test_a_sensor_that_uses_few_counts_is_not_clipped,
        test_one_picture_of_dense_texture_is_left_nearly_alone,
        test_bars_highlights_and_overlays_do_not_fool_it, test_dense_texture_is_not_noise,
        test_clean_pictures_are_left_alone, test_the_estimate_holds_still_and_follows_the_gain,
        test_steady_noise_is_still_watched, test_user_sigmas_scale_the_strength,
        test_a_named_method_is_honoured, test_dropped_history_is_a_fresh_start}) {
    tcase_add_test(tests, test);
  }
}

}  // namespace bilateral::test
