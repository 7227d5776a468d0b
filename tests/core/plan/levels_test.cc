// What is special to the levels filters: patterns, deep samples, wide windows, boxes and noise.
#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "core/methods/levels/levels.h"
#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

using SigmaPair = std::pair<double, double>;

// The tests of the histograms have nothing to check on a target without them.
#define NEEDS_VECTORS() \
  if (!HasVectors(Target(_i))) return

std::string PlanFor(SimdTarget target, const Picture& input, const Settings& settings) {
  Filter filter(target);
  Run(filter, input, settings);
  return filter.DescribePlan();
}

void ExpectPlan(SimdTarget target, const Picture& input, const Settings& settings,
                const char* words) {
  const std::string plan = PlanFor(target, input, settings);
  ck_assert_msg(plan.find(words) != std::string::npos, "'%s' in '%s'", words, plan.c_str());
}

void ExpectSameInAnyBlock(SimdTarget target, const Picture& input, Settings settings) {
  const Picture expected = Run(target, input, settings).picture;
  settings.threads = 2;
  settings.block_size = 50;
  ck_assert_msg(Run(target, input, settings).picture.samples == expected.samples, "%s",
                PlanFor(target, input, settings).c_str());
}

// A period a little longer than a cell's side beats against the cells.
START_TEST(test_stripes_keep_the_quality) {
  NEEDS_VECTORS();
  for (const auto& [spatial, range] : {SigmaPair{3, 20}, {4, 12}, {4, 100}, {8, 30}, {16, 45}}) {
    for (const double period : {0.6, 0.8, 1.25, 1.5, 2.0, 2.5}) {
      for (const bool columns : {false, true}) {
        Picture input = Stripes(static_cast<int>(24 * spatial), period * spatial / 2, 90,
                                static_cast<int>(1.5 * range));
        if (columns) std::swap(input.width, input.height);
        Settings settings = SettingsOf(Method::kLevels, spatial, range);
        ExpectAccurate(Target(_i), input, settings, 50, 8);
        settings.quality = Quality::kFast;
        ExpectAccurate(Target(_i), input, settings, 44);
      }
    }
  }
}
END_TEST

// Interpolating between nodes and between bins both move such stripes too far: by 0.3 levels, if
// the range kernel does not correct it.
START_TEST(test_wide_stripes_have_little_bias) {
  NEEDS_VECTORS();
  for (const auto& [spatial, range] : {SigmaPair{3, 10}, {4, 20}, {8, 20}}) {
    const Settings settings = SettingsOf(Method::kLevels, spatial, range);
    Settings exact = SettingsOf(Method::kDirect, spatial, range);
    exact.quality = Quality::kHigh;
    double too_far = 0;
    double count = 0;
    for (int low = 60; low < 84; ++low) {
      const double width = (low % 2 == 0 ? 1.2 : 2.3) * spatial;
      const Picture input = Stripes(200, width, low, static_cast<int>(1.9 * range));
      Picture deep = input;
      deep.depth = 16;
      for (uint16_t& sample : deep.samples) sample *= 257;
      const Picture output = Run(Target(_i), input, settings).picture;
      const Picture expected = Run(Target(_i), deep, exact).picture;
      for (size_t i = 0; i < input.samples.size(); ++i, ++count) {
        too_far +=
            (output.samples[i] - expected.samples[i] / 257.0) * (input.samples[i] == low ? 1 : -1);
      }
    }
    ck_assert_double_eq_tol(too_far / count, 0, 0.15);
  }
}
END_TEST

// A bias that tips the rounding of whole stripes leaves less than 56 dB.
START_TEST(test_wide_stripes_keep_high_quality) {
  NEEDS_VECTORS();
  for (const double spatial : {4, 8}) {
    Settings settings = SettingsOf(Method::kLevels, spatial, 12);
    settings.quality = Quality::kHigh;
    ExpectAccurate(Target(_i), Stripes(200, 2 * spatial, 110, 20), settings, 56);
  }
}
END_TEST

START_TEST(test_a_shallow_ramp_gains_no_steps) {
  Picture ramp(700, 2, 16);
  for (size_t i = 0; i < ramp.samples.size(); ++i) ramp.samples[i] = 30000 + i % 700 * 4;
  for (const double spatial : {3, 8, 24}) {
    Picture output = Run(Target(_i), ramp, SettingsOf(Method::kLevels, spatial, 12)).picture;
    for (int x = 100; x < 600; ++x) ck_assert_int_le(std::abs(output.At(x, 0) - ramp.At(x, 0)), 12);
  }
}
END_TEST

START_TEST(test_flat_deep_pictures_stay_exact) {
  NEEDS_VECTORS();
  for (const int depth : {12, 16}) {
    for (const auto& [spatial, range] : {SigmaPair{3, 0.1}, {3, 12}, {8, 3}, {8, 45}, {12, 200}}) {
      Filter filter(Target(_i));
      for (int value = (1 << depth) - 1; value >= 0; value -= (1 << depth) / 40 | 1) {
        const Picture flat(3, 2, depth, value);
        ck_assert_msg(
            Run(filter, flat, SettingsOf(Method::kLevels, spatial, range)).picture.samples ==
                flat.samples,
            "%g/%g, value %d of %d bits", spatial, range, value, depth);
      }
    }
  }
}
END_TEST

START_TEST(test_every_kernel_depth_and_hole_runs_on_histograms) {
  NEEDS_VECTORS();
  for (const int depth : {8, 16}) {
    Picture input = Landscape(150, 140, depth);
    for (size_t i = 0; i < input.samples.size(); ++i) {
      if (i % 150 > 100 && i / 150 % 50 < 20) input.samples[i] = 0;
    }
    for (const double spatial : {5, 32}) {
      for (int variant = 0; variant < 5; ++variant) {
        Settings settings = SettingsOf(Method::kAuto, spatial, 15);
        settings.range_table = {1, 0.94, 0.77, 0.52, 0.26, 0.06, 0};
        settings.spatial_table = {1, 0.5, 0};
        if (variant == 1) settings.invalid_value = 0;
        if (variant == 2) settings.range_kernel = RangeShape::kExponential;
        if (variant == 3) settings.range_kernel = RangeShape::kCustom;
        if (variant == 4) settings.spatial_kernel = SpatialShape::kCustom;
        ExpectPlan(Target(_i), input, settings, spatial > 30 ? "of the whole plane" : "bins on");
        ExpectAccurate(Target(_i), input, settings, 50, 8);
        ExpectSameInAnyBlock(Target(_i), input, settings);
      }
    }
  }
}
END_TEST

// Its weights are far from 0 at the end of the range.
START_TEST(test_a_wide_exponential_kernel_runs_on_histograms) {
  NEEDS_VECTORS();
  for (const double range : {120, 400}) {
    Settings settings = SettingsOf(Method::kAuto, 5, range);
    settings.range_kernel = RangeShape::kExponential;
    for (const Picture& input : {HardEdges(90, 40), Landscape(90, 40), Stripes(90, 1, 0, 255)}) {
      ExpectPlan(Target(_i), input, settings, "bins on");
      ExpectAccurate(Target(_i), input, settings, 50, 8);
    }
  }
}
END_TEST

// A bright line on the border is counted once, and one beside it twice.
START_TEST(test_wide_windows_mirror_the_borders) {
  NEEDS_VECTORS();
  constexpr int kLength = 301;
  for (const int line : {0, 1, kLength - 2, kLength - 1}) {
    for (const bool columns : {false, true}) {
      Picture input(columns ? kLength : 1, columns ? 1 : kLength, 8, 20);
      input.samples[line] = 20 + 60;  // where the line weighs as much as the rest
      const Settings settings = SettingsOf(Method::kAuto, 32, 20);
      const Picture output = Run(Target(_i), input, settings).picture;
      ck_assert_double_le(Reference(input, settings).Compare(output).worst, 5);
    }
  }
}
END_TEST

START_TEST(test_boxes_of_every_radius) {
  for (const int depth : {8, 16}) {
    Picture input = Landscape(130, 70, depth);
    std::fill_n(&input.At(20, 30), 600, 0);
    for (const auto& [radius, range] :
         {SigmaPair{7, 30}, {11, 4}, {15, 60}, {20, 5}, {24, 30}, {128, 12}}) {
      Settings settings = SettingsOf(Method::kAuto, radius, range);
      settings.spatial_kernel = SpatialShape::kBox;
      settings.invalid_value = range < 20 ? 0 : -1;
      if (radius >= 20 && HasVectors(Target(_i))) ExpectPlan(Target(_i), input, settings, "bins");
      ExpectAccurate(Target(_i), input, settings, 50);
      ExpectSameInAnyBlock(Target(_i), input, settings);
    }
  }
}
END_TEST

// Objects thousands of counts apart, with a range sigma of 30 counts, lie in several windows.
START_TEST(test_depth_maps_keep_their_precision) {
  Picture depths = Landscape(140, 60, 10);
  depths.depth = 16;
  for (int y = 0; y < depths.height; ++y) {
    for (int x = 0; x < depths.width; ++x) {
      depths.At(x, y) =
          x % 50 < 4 && y < 20 ? 0 : depths.At(x, y) + (x < 100 ? 3000 + 30 * y : 7000);
    }
  }
  Settings settings = SettingsOf(Method::kLevels, 6, 30.0 / 257);
  settings.invalid_value = 0;
  if (HasVectors(Target(_i))) ExpectPlan(Target(_i), depths, settings, "bins on");
  ExpectAccurate(Target(_i), depths, settings, 20 * std::log10(65535 / 1.5));
  ExpectSameInAnyBlock(Target(_i), depths, settings);
}
END_TEST

START_TEST(test_deep_noise_takes_a_filter_of_bounded_work) {
  const Picture noise = WhiteNoise(90, 70, 16, 0, 65535);
  for (const double counts : {2, 10}) {
    Settings settings = SettingsOf(Method::kAuto, 24, counts / 257);
    ExpectPlan(Target(_i), noise, settings, "sorted samples");
    // Few samples are in reach of each other, so the cells' error does not average out.
    ExpectAccurate(Target(_i), noise, settings, 20 * std::log10(65535 / (0.3 + counts / 15)));
    ExpectSameInAnyBlock(Target(_i), noise, settings);
  }
  Settings box = SettingsOf(Method::kLevels, 3, 2.0 / 257);
  box.spatial_kernel = SpatialShape::kBox;
  ExpectPlan(Target(_i), noise, box, "direct");
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  for (const TTest* test :
       {test_stripes_keep_the_quality, test_wide_stripes_have_little_bias,
        test_wide_stripes_keep_high_quality, test_a_shallow_ramp_gains_no_steps,
        test_flat_deep_pictures_stay_exact, test_every_kernel_depth_and_hole_runs_on_histograms,
        test_a_wide_exponential_kernel_runs_on_histograms, test_wide_windows_mirror_the_borders,
        test_boxes_of_every_radius, test_depth_maps_keep_their_precision,
        test_deep_noise_takes_a_filter_of_bounded_work}) {
    AddForEachTarget(tests, test);
  }
}

}  // namespace bilateral::test
