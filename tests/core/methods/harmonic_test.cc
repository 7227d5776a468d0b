// Wide range sigmas in small windows, which auto filters with a few harmonics in words.
#include <algorithm>
#include <cmath>
#include <memory>
#include <set>
#include <utility>

#include "core/methods/fourier/fourier.h"
#include "core/methods/fourier/harmonic_plan.h"
#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

using SigmaPair = std::pair<double, double>;

constexpr SigmaPair kSigmas[] = {{2, 200}, {2.5, 1000}, {2.25, 80}, {3, 40}, {4, 40}};

// The tests have nothing to check on a target without vectors.
#define NEEDS_VECTORS() \
  if (!HasVectors(Target(_i))) return

START_TEST(test_the_sigmas_take_every_side_of_cell) {
  std::set<int> widths;
  std::set<int> heights;
  for (const auto& [spatial, range] : kSigmas) {
    if (const auto plan = PlanHarmonics(SpecOf(DefaultSimdTarget(), 8, spatial, range))) {
      widths.insert(plan->across.pixels);
      heights.insert(plan->down.pixels);
    }
  }
  ck_assert(widths == std::set({1, 2, 3, 4}) && heights == widths);
}
END_TEST

START_TEST(test_every_depth_quality_and_hole) {
  NEEDS_VECTORS();
  for (const int depth : {8, 10, 16}) {
    for (const auto& [spatial, range] : kSigmas) {
      for (const Picture& input : {Landscape(70, 24, depth), HardEdges(90, 24, depth)}) {
        Settings settings = SettingsOf(Method::kAuto, spatial, range);
        ck_assert_msg(
            ExpectAccurate(Target(_i), input, settings, 50, 8).stats.method == Method::kFourier,
            "%g/%g in %d bits", spatial, range, depth);
        // Holes go to another filter.
        for (const int hole : {-1, 0}) {
          settings.invalid_value = hole;
          settings.quality = Quality::kNormal;
          ExpectAccurate(Target(_i), input, settings, 50, 8);
          settings.quality = Quality::kHigh;
          ExpectAccurate(Target(_i), input, settings, 56);
        }
      }
    }
  }
}
END_TEST

START_TEST(test_stats_promise_no_bound) {
  NEEDS_VECTORS();
  const Stats stats = Run(Target(_i), Landscape(70, 24), SettingsOf(Method::kAuto, 3, 40)).stats;
  ck_assert_int_eq(stats.terms, 6);
  ck_assert_double_eq(stats.components, 10);
  ck_assert_double_eq(stats.error_bound, 255);
}
END_TEST

// Plainly summed cells of 2x2 give these as little as 43 dB.
START_TEST(test_stripes_of_any_contrast) {
  for (const auto& [spatial, range] : {SigmaPair{2, 80}, {2.25, 120}, {2.5, 200}}) {
    for (const int width : {1, 2, 4, 6, 9}) {
      for (const int contrast : {70, 140, 255}) {
        ExpectAccurate(Target(_i), Stripes(60, width, (255 - contrast) / 3, contrast),
                       SettingsOf(Method::kAuto, spatial, range), 50, 8);
      }
    }
  }
}
END_TEST

// The kernel repeats just beyond the range, and the neighbours multiply any error in it.
START_TEST(test_a_lone_pixel_at_every_distance) {
  NEEDS_VECTORS();
  for (const auto& [spatial, range] : {SigmaPair{3, 30}, {4, 40}}) {
    const Settings settings = SettingsOf(Method::kAuto, spatial, range);
    const double others = SpecOf(Target(_i), 8, spatial, range).spatial.Mass() - 1;
    Filter filter(Target(_i));
    for (int value = 0; value <= UINT8_MAX; ++value) {
      Picture input(32, 32, 8, value);
      const int place = 14 + value % 4;
      input.At(place, place) = 0;
      const double truth = Offset(value, others * std::exp(-Square(value / range) / 2));
      ck_assert_double_eq_tol(Run(filter, input, settings).picture.At(place, place), truth, 8);
    }
  }
}
END_TEST

// Its offset is all but the whole range, and the fit's error can take it beyond.
START_TEST(test_a_lone_pixel_can_cross_the_range) {
  NEEDS_VECTORS();
  for (const double spatial : {8, 12, 16}) {
    for (const double range : {250, 400, 600, 1000}) {
      const ChannelSpec spec = SpecOf(Target(_i), 16, spatial, range);
      const std::unique_ptr<BlockFilter> filter = MakeHarmonicFilter(spec, HUGE_VAL);
      ck_assert(filter != nullptr);
      const double offset = Offset(UINT16_MAX, (spec.spatial.Mass() - 1) * spec.range(UINT16_MAX));
      for (const int lone : {0, UINT16_MAX}) {
        Picture input(100, 100, 16, UINT16_MAX - lone);
        input.At(50, 50) = lone;
        const int result = Run(*filter, Target(_i), input).picture.At(50, 50);
        ck_assert_double_eq_tol(std::abs(result - lone), offset, 2 * spec.CountsPerLevel());
      }
    }
  }
}
END_TEST

// Cells of one pixel, and the most harmonics that they take.
START_TEST(test_high_quality) {
  NEEDS_VECTORS();
  for (const auto& [spatial, range] : {SigmaPair{2, 200}, {2, 40}, {6, 120}}) {
    Settings settings = SettingsOf(Method::kAuto, spatial, range);
    settings.quality = Quality::kHigh;
    ck_assert(ExpectAccurate(Target(_i), HardEdges(90, 24, 16), settings, 56).stats.method ==
              Method::kFourier);
  }
}
END_TEST

// Each value rounds in its own way.
START_TEST(test_flat_pictures_stay_exact) {
  NEEDS_VECTORS();
  constexpr int kValues = 256;
  for (const int depth : {8, 10, 16}) {
    for (const auto& [spatial, range] : kSigmas) {
      Filter filter(Target(_i));
      for (int i = 0; i < kValues; ++i) {
        const Picture flat(4, 4, depth, i * ((1 << depth) - 1) / (kValues - 1));
        ck_assert(Run(filter, flat, SettingsOf(Method::kAuto, spatial, range)).picture.samples ==
                  flat.samples);
      }
    }
  }
}
END_TEST

START_TEST(test_blocks_and_threads_change_no_pixel) {
  const Picture input = Landscape(333, 90);
  for (const auto& [spatial, range] : kSigmas) {
    Settings settings = SettingsOf(Method::kAuto, spatial, range);
    const Picture expected = Run(Target(_i), input, settings).picture;
    settings.threads = 2;
    for (const int block_size : {16, 40, 190}) {
      settings.block_size = block_size;
      ck_assert(Run(Target(_i), input, settings).picture.samples == expected.samples);
    }
  }
}
END_TEST

START_TEST(test_wider_range_sigmas_take_fewer_harmonics) {
  const auto harmonics = [](double range) {
    const auto plan = PlanHarmonics(SpecOf(DefaultSimdTarget(), 8, 3, range));
    return plan ? plan->fit.Count() : 0;
  };
  ck_assert_int_eq(harmonics(5), 0);
  ck_assert_int_eq(harmonics(20), 8);
  ck_assert_int_eq(harmonics(40), 5);
  ck_assert_int_eq(harmonics(200), 2);
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  for (const TTest* test :
       {test_every_depth_quality_and_hole, test_stats_promise_no_bound,
        test_stripes_of_any_contrast, test_a_lone_pixel_at_every_distance,
        test_a_lone_pixel_can_cross_the_range, test_high_quality, test_flat_pictures_stay_exact,
        test_blocks_and_threads_change_no_pixel}) {
    AddForEachTarget(tests, test);
  }
  tcase_add_test(tests, test_the_sigmas_take_every_side_of_cell);
  tcase_add_test(tests, test_wider_range_sigmas_take_fewer_harmonics);
}

}  // namespace bilateral::test
