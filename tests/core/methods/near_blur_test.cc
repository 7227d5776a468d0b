// Wide range sigmas in small windows, which auto filters with a few powers at every pixel.
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/methods/chebyshev/chebyshev.h"
#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

using SigmaPair = std::pair<double, double>;

constexpr SigmaPair kSigmas[] = {{1.5, 1000}, {2.25, 120}, {2.5, 200}};

// The tests have nothing to check on a target without vectors.
#define NEEDS_VECTORS() \
  if (!HasVectors(Target(_i))) return

START_TEST(test_every_depth_quality_and_hole) {
  NEEDS_VECTORS();
  for (const int depth : {8, 10, 16}) {
    for (const auto& [spatial, range] : kSigmas) {
      for (const int hole : {-1, 0}) {
        for (const Picture& input : {Landscape(70, 24, depth), HardEdges(90, 24, depth)}) {
          Settings settings = SettingsOf(Method::kAuto, spatial, range);
          settings.invalid_value = hole;
          ck_assert(ExpectAccurate(Target(_i), input, settings, 50, 8).stats.method ==
                    Method::kChebyshev);
          settings.quality = Quality::kHigh;
          ExpectAccurate(Target(_i), input, settings, 56);
        }
      }
    }
  }
}
END_TEST

// Cells of 2x2 give these as little as 43 dB.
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

// At `high`, even cells of 2x2 are too coarse for these.
START_TEST(test_wide_windows_at_high) {
  NEEDS_VECTORS();
  for (const auto& [spatial, range] : {SigmaPair{6, 120}, {9, 400}}) {
    Settings settings = SettingsOf(Method::kAuto, spatial, range);
    settings.quality = Quality::kHigh;
    ck_assert(ExpectAccurate(Target(_i), HardEdges(90, 24, 16), settings, 56).stats.method ==
              Method::kChebyshev);
    Filter filter(Target(_i));
    for (int value = 0; value <= UINT16_MAX; value += 257) {
      ck_assert_int_eq(Run(filter, Picture(1, 1, 16, value), settings).picture.samples[0], value);
    }
  }
}
END_TEST

START_TEST(test_flat_pictures_stay_exact) {
  NEEDS_VECTORS();
  for (const int depth : {8, 10, 16}) {
    for (const auto& [spatial, range] : kSigmas) {
      Filter filter(Target(_i));
      for (int i = 0; i <= 255; ++i) {
        const Picture flat(1, 1, depth, i * ((1 << depth) - 1) / 255);
        ck_assert_int_eq(
            Run(filter, flat, SettingsOf(Method::kAuto, spatial, range)).picture.samples[0],
            flat.samples[0]);
      }
    }
  }
}
END_TEST

START_TEST(test_blocks_and_threads_change_no_pixel) {
  const Picture input = Landscape(150, 90);
  Settings settings = SettingsOf(Method::kAuto, 2, 120);
  const Picture expected = Run(Target(_i), input, settings).picture;
  settings.threads = 2;
  settings.block_size = 40;
  ck_assert(Run(Target(_i), input, settings).picture.samples == expected.samples);
}
END_TEST

START_TEST(test_wider_range_sigmas_take_fewer_powers) {
  const auto powers = [](double range) {
    return FitWholeRange(SpecOf(DefaultSimdTarget(), 8, 2, range)).size();
  };
  ck_assert_uint_eq(powers(40), 0);
  ck_assert_uint_eq(powers(200), 3);
  ck_assert_uint_eq(powers(1000), 2);
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  for (const TTest* test :
       {test_every_depth_quality_and_hole, test_stripes_of_any_contrast, test_wide_windows_at_high,
        test_flat_pictures_stay_exact, test_blocks_and_threads_change_no_pixel}) {
    AddForEachTarget(tests, test);
  }
  tcase_add_test(tests, test_wider_range_sigmas_take_fewer_powers);
}

}  // namespace bilateral::test
