// auto-strength and temporal-strength.
#include <algorithm>
#include <cmath>
#include <utility>

#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

Settings Live() {
  Settings settings = SettingsOf(Method::kAuto, 2, 12);
  settings.auto_strength = true;
  settings.temporal_strength = 1;
  return settings;
}

Settings TemporalOnly(double strength = 1) {
  Settings settings = SettingsOf(Method::kAuto, 0, 0);
  settings.temporal_strength = strength;
  return settings;
}

// A clean wall with shading and a few pictures on it.
Picture Room(int width, int height, int depth = 8, int shift = 0) {
  Picture picture(width, height, depth);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const bool framed = (x + shift) % 90 < 25 && (y + shift) % 70 < 30;
      picture.At(x, y) = (framed ? 190 : 70 + x / 8 + y / 16) * picture.Peak() / 255;
    }
  }
  return picture;
}

// The last of `count` noisy frames of a still scene.
Filtered Watch(Filter& filter, const Picture& scene, double noise, int count,
               const Settings& settings, unsigned first_seed = 0) {
  Filtered last;
  for (int i = 0; i < count; ++i)
    last = Run(filter, WithNoise(scene, noise, first_seed + i), settings);
  return last;
}

START_TEST(test_noise_is_measured_on_the_first_frame) {
  for (const int depth : {8, 16}) {
    for (const double noise : {2, 6, 15}) {
      const Picture input = WithNoise(Room(200, 120, depth), noise, 1);
      const Filtered result = Run(Target(_i), input, Live());
      ck_assert_double_eq_tol(result.stats.noise, noise, 0.12 * noise);
      ck_assert_double_gt(Psnr(result.picture, Room(200, 120, depth)),
                          Psnr(input, Room(200, 120, depth)) + 3);
    }
  }
}
END_TEST

START_TEST(test_blotchy_noise_is_not_read_too_low) {
  const Picture clean(256, 128, 16, 30000);
  Settings blur = SettingsOf(Method::kDirect, 0.8, kMaxSigmaRange);
  const Picture input = Run(DefaultSimdTarget(), WithNoise(clean, 15, 1), blur).picture;
  const double noise = 255 * std::pow(10, -Psnr(input, clean) / 20);
  ck_assert_double_eq_tol(Run(DefaultSimdTarget(), input, Live()).stats.noise, noise, 0.4 * noise);
}
END_TEST

START_TEST(test_bars_highlights_and_overlays_do_not_fool_the_meter) {
  Picture input = WithNoise(Room(320, 240), 6, 1);
  for (int y = 0; y < input.height; ++y) {
    for (int x = 0; x < input.width; ++x) {
      if (y < 40 || y >= 200)
        input.At(x, y) = 16;
      else if (x < 100)
        input.At(x, y) = 255;
      else if (y >= 170)
        input.At(x, y) = x % 40 < 3 ? 235 : 60;
    }
  }
  ck_assert_double_eq_tol(Run(DefaultSimdTarget(), input, Live()).stats.noise, 6, 0.7);
}
END_TEST

START_TEST(test_clean_pictures_are_left_alone) {
  for (const Picture& input : {Room(200, 120), HardEdges(200, 120), Picture(1, 1, 8, 9)}) {
    ck_assert_double_gt(Psnr(Run(DefaultSimdTarget(), input, Live()).picture, input), 50);
  }
}
END_TEST

START_TEST(test_sigmas_hold_still_and_follow_the_gain) {
  const Picture scene = Room(200, 120);
  Filter filter;
  const Stats settled = Watch(filter, scene, 3, 25, Live()).stats;
  for (int i = 0; i < 30; ++i) {
    ck_assert_double_eq(Watch(filter, scene, 3, 1, Live(), 100 + i).stats.sigma_range,
                        settled.sigma_range);
  }
  const Stats raised = Watch(filter, scene, 9, 15, Live(), 200).stats;
  ck_assert_double_eq_tol(raised.noise, 9, 1);
  ck_assert_double_gt(raised.sigma_range, 2 * settled.sigma_range);
}
END_TEST

START_TEST(test_user_sigmas_scale_the_chosen_ones) {
  const Picture input = WithNoise(Room(200, 120), 6, 1);
  Settings settings = Live();
  const Stats chosen = Run(DefaultSimdTarget(), input, settings).stats;
  settings.sigma_spatial = 3;
  settings.sigma_range = 6;
  const Stats scaled = Run(DefaultSimdTarget(), input, settings).stats;
  ck_assert_double_eq_tol(scaled.sigma_spatial, 1.5 * chosen.sigma_spatial, 1e-9);
  ck_assert_double_eq_tol(scaled.sigma_range, 0.5 * chosen.sigma_range, 1e-9);
  for (const double faded : {0.01, 0.0}) {
    settings.sigma_spatial = faded;
    ck_assert(Run(DefaultSimdTarget(), input, settings).picture.samples == input.samples);
  }
}
END_TEST

START_TEST(test_still_scenes_are_averaged_as_strongly_as_asked) {
  for (const int depth : {8, 10, 16}) {
    const Picture scene = Room(99, 50, depth);
    double before = Psnr(WithNoise(scene, 6, 0), scene);
    for (const double strength : {0.3, 1.0}) {
      Filter filter(Target(_i));
      const double psnr = Psnr(Watch(filter, scene, 6, 16, TemporalOnly(strength)).picture, scene);
      ck_assert_double_gt(psnr, before + 3);
      before = psnr;
    }
  }
}
END_TEST

START_TEST(test_moving_things_leave_no_trail) {
  Filter filter(Target(_i));
  double excess = 0;
  int count = 0;
  for (int frame = 0; frame < 18; ++frame) {
    Picture scene(160, 48, 8, 90);
    for (int i = 0; i < 256; ++i) scene.At(8 * frame + i % 16, 16 + i / 16) = 115;
    const Picture output = Watch(filter, scene, 5, 1, Live(), frame).picture;
    for (int i = 0; i < 72 && frame >= 6; ++i, ++count)
      excess += output.At(8 * frame - 7 + i % 6, 18 + i / 6) - 90;
  }
  ck_assert_double_eq_tol(excess / count, 0, 1);
}
END_TEST

START_TEST(test_a_cut_leaves_no_ghost) {
  Filter filter(Target(_i));
  Watch(filter, Room(120, 64), 4, 8, TemporalOnly());
  const Picture after = Checkerboard(120, 5, 8, 20, 250);
  Picture input(120, 64);
  std::copy_n(after.samples.begin(), input.samples.size(), input.samples.begin());
  // A patch that matches the old scene would otherwise be averaged with it.
  for (int i = 0; i < 400; ++i) input.At(40 + i % 20, 32 + i / 20) = 80;
  input = WithNoise(input, 4, 99);
  ck_assert(Run(filter, input, TemporalOnly()).picture.samples == input.samples);
}
END_TEST

START_TEST(test_dropped_history_is_a_fresh_start) {
  const Picture scene = Room(120, 64);
  Filter filter;
  Filter fresh;
  Watch(filter, scene, 8, 6, Live());
  filter.DropHistory();
  ck_assert(Watch(filter, scene, 4, 3, Live()).picture.samples ==
            Watch(fresh, scene, 4, 3, Live()).picture.samples);
}
END_TEST

START_TEST(test_flickering_holes_stay_holes_and_pull_nothing) {
  for (const int depth : {8, 16}) {
    const Picture scene(70, 40, depth, 100 * ((1 << depth) / 255));
    Settings settings = Live();
    settings.invalid_value = 0;
    Filter filter(Target(_i));
    for (unsigned frame = 0; frame < 8; ++frame) {
      Picture input = WithNoise(scene, 2, frame);
      const Picture holes = WhiteNoise(70, 40, 8, 0, 7, frame);
      for (size_t i = 0; i < input.samples.size(); ++i) input.samples[i] *= holes.samples[i] > 0;
      Picture output = Run(filter, input, settings).picture;
      // Leaves the scene wherever the holes agree.
      for (size_t i = 0; i < input.samples.size(); ++i)
        output.samples[i] += holes.samples[i] == 0 ? scene.samples[i] : 0;
      ck_assert_double_gt(Psnr(output, scene), 44);
    }
  }
}
END_TEST

START_TEST(test_every_target_and_thread_count_gives_the_same_mean) {
  for (const auto& [width, height] : {std::pair{131, 140}, {3, 2}}) {
    Filter filter(Target(_i));
    Filter reference(SimdTargets().back());
    for (int frame = 0; frame < 6; ++frame) {
      const Picture input = WithNoise(Room(width, height, 8, frame), 5, frame);
      Settings settings = TemporalOnly();
      const Picture expected = Run(reference, input, settings).picture;
      settings.threads = 1 + frame % 3;
      ck_assert(Run(filter, input, settings).picture.samples == expected.samples);
    }
  }
}
END_TEST

START_TEST(test_fields_have_histories_of_their_own) {
  constexpr int kWidth = 64;
  constexpr int kRows = 40;
  const Picture scenes[2] = {Picture(kWidth, kRows, 8, 60), Picture(kWidth, kRows, 8, 180)};
  for (const bool interleaved : {false, true}) {
    Filter filter;
    for (int i = 0; i < 16; ++i) {
      Layout layout = {
          {{{{"Y"}}}}, kWidth, kRows, i % 2 == 0 ? Scan::kTopField : Scan::kBottomField};
      Picture scene = scenes[i % 2];
      if (interleaved) {
        layout.scan = Scan::kInterleaved;
        for (int j = 0; j < kWidth * kRows; ++j)
          scene.samples[j] = scenes[j / kWidth % 2].samples[j];
      }
      Picture picture = WithNoise(scene, 5, i);
      const std::vector<uint8_t> in(picture.samples.begin(), picture.samples.end());
      std::vector<uint8_t> out(in.size());
      filter.Process(TemporalOnly(), layout, {{in.data()}, {kWidth}}, {{out.data()}, {kWidth}});
      picture.samples.assign(out.begin(), out.end());
      if (i >= 14) ck_assert_double_gt(Psnr(picture, scene), 39);
    }
  }
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  for (const TTest* test :
       {test_noise_is_measured_on_the_first_frame,
        test_still_scenes_are_averaged_as_strongly_as_asked, test_moving_things_leave_no_trail,
        test_a_cut_leaves_no_ghost, test_flickering_holes_stay_holes_and_pull_nothing,
        test_every_target_and_thread_count_gives_the_same_mean}) {
    AddForEachTarget(tests, test);
  }
  for (const TTest* test :
       {test_blotchy_noise_is_not_read_too_low,
        test_bars_highlights_and_overlays_do_not_fool_the_meter, test_clean_pictures_are_left_alone,
        test_sigmas_hold_still_and_follow_the_gain, test_user_sigmas_scale_the_chosen_ones,
        test_dropped_history_is_a_fresh_start, test_fields_have_histories_of_their_own}) {
    tcase_add_test(tests, test);
  }
}

}  // namespace bilateral::test
