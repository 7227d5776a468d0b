// The Fourier method's tables, its error bound and its local range.
#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "core/methods/fourier/cosine_fit.h"
#include "core/methods/fourier/local_range.h"
#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

Settings WithTolerance(double spatial, double range, double tolerance) {
  Settings settings = SettingsOf(Method::kFourier, spatial, range);
  settings.tolerance = tolerance;
  return settings;
}

START_TEST(test_fourier_terms_are_those_of_tables_3_and_4) {
  const RangeKernel kernel = {RangeShape::kGaussian, 30, {}};
  for (const auto& [tolerance, terms] :
       {std::pair{1e-8, 15}, {1e-5, 12}, {1e-4, 11}, {1e-3, 10}, {1e-2, 8}, {0.1, 7}}) {
    ck_assert_uint_eq(FitCosines(kernel, 217, 1, tolerance)->coefficients.size(), terms);
  }
}
END_TEST

START_TEST(test_the_bound_covers_the_whole_error) {
  for (const int depth : {8, 16}) {
    const Picture input = HardEdges(60, 30, depth);
    for (const double tolerance : {1e-8, 1e-3, 0.1}) {
      for (const SpatialShape shape :
           {SpatialShape::kGaussian, SpatialShape::kBox, SpatialShape::kCustom}) {
        Settings settings = WithTolerance(3, 30, tolerance);
        settings.spatial_kernel = shape;
        settings.spatial_table = {1, 0.5, 0};
        settings.invalid_value = shape == SpatialShape::kBox ? 0 : -1;
        const Filtered result = Run(Target(_i), input, settings);
        ck_assert(result.stats.method == Method::kFourier);
        ck_assert_double_le(Reference(input, settings).Compare(result.picture).worst,
                            result.stats.error_bound);
        ck_assert_double_le(result.stats.error_bound, tolerance < 0.1 ? 60 : 255);
      }
    }
  }
}
END_TEST

START_TEST(test_the_bound_is_within_equation_12_and_the_rounding) {
  constexpr double kOfFloats = 0.5;
  const double own_weight = 1 / (2 * kPi * 9);
  for (const int depth : {8, 16}) {
    const Picture input = HardEdges(60, 30, depth);
    const double rounding = 0.5 * 255 / input.Peak();
    for (const double tolerance : {1e-8, 1e-5, 1e-3}) {
      const Filtered result = Run(DefaultSimdTarget(), input, WithTolerance(3, 30, tolerance));
      ck_assert_str_eq(result.warning.c_str(), "");
      ck_assert_double_gt(result.stats.error_bound, rounding);
      ck_assert_double_lt(result.stats.error_bound,
                          2 * 255 * tolerance / (own_weight - tolerance) + rounding + kOfFloats);
    }
  }
}
END_TEST

START_TEST(test_where_nothing_is_guaranteed_the_bound_is_255) {
  const Picture input = HardEdges(60, 30, 16);
  const Stats on_cells = Run(DefaultSimdTarget(), input, WithTolerance(6, 30, 0)).stats;
  ck_assert(on_cells.method == Method::kFourier);
  ck_assert_double_eq(on_cells.error_bound, 255);
  const Stats handed_over = Run(DefaultSimdTarget(), input, WithTolerance(3, 0.1, 1e-3)).stats;
  ck_assert(handed_over.method != Method::kFourier);
  ck_assert_double_eq(handed_over.error_bound, 255);
}
END_TEST

START_TEST(test_a_useless_tolerance_is_named) {
  const Filtered result = Run(DefaultSimdTarget(), HardEdges(60, 30), WithTolerance(3, 30, 1));
  ck_assert(result.stats.method == Method::kFourier);
  ck_assert_double_eq(result.stats.error_bound, 255);
  ck_assert(result.warning.find("tolerance") != std::string::npos);
}
END_TEST

START_TEST(test_the_bound_is_that_of_the_worst_channel) {
  Layout layout;
  layout.format.planes[0].samples = "YUV";
  layout.width = layout.height = 8;
  const std::vector<uint8_t> in(size_t{3} * 8 * 8);
  std::vector<uint8_t> out(in.size());
  Settings settings = WithTolerance(1, 30, 0);
  const auto bound = [&] {
    return Filter()
        .Process(settings, layout, {{in.data()}, {24}}, {{out.data()}, {24}})
        .error_bound;
  };
  ck_assert_double_lt(bound(), 8);
  settings.chroma_sigma_spatial = 8;  // on cells
  ck_assert_double_eq(bound(), 255);
}
END_TEST

START_TEST(test_fourier_errors_are_as_small_as_in_table_4) {
  constexpr double kRounding = 0.5 / 257;
  for (const auto& [tolerance, worst] : {std::pair{1e-3, 0.01}, {1e-2, 0.3}}) {
    const Picture input = Landscape(90, 60, 16);
    const Settings settings = WithTolerance(3, 30, tolerance);
    const Picture output = Run(Target(_i), input, settings).picture;
    ck_assert_double_le(Reference(input, settings).Compare(output).worst, worst + kRounding);
  }
}
END_TEST

START_TEST(test_fourier_fits_the_local_range_and_keeps_the_fit) {
  Picture ramp(256, 8);
  for (size_t i = 0; i < ramp.samples.size(); ++i) ramp.samples[i] = i % 256;
  const Settings settings = SettingsOf(Method::kFourier, 2, 8);
  Filter filter;
  const int full_swing = Run(filter, HardEdges(256, 8), settings).stats.terms;
  ck_assert_int_lt(4 * Run(filter, ramp, settings).stats.terms, full_swing);
  const unsigned serial = filter.PlanSerial();
  Run(filter, ramp, settings);
  ck_assert_uint_eq(filter.PlanSerial(), serial);
}
END_TEST

int LocalRangeBySearch(const Picture& picture, Size radius) {
  int range = 0;
  for (int i = 0; i < picture.width * picture.height; ++i) {
    const int x = i % picture.width;
    const int y = i / picture.width;
    for (int v = y; v <= std::min(y + radius.height, picture.height - 1); ++v) {
      for (int u = std::max(x - radius.width, 0);
           u <= std::min(x + radius.width, picture.width - 1); ++u) {
        range = std::max(range, std::abs(picture.At(u, v) - picture.At(x, y)));
      }
    }
  }
  return range;
}

START_TEST(test_local_range_is_exact) {
  Picture slope = WhiteNoise(171, 31, 16, 0, 40);
  for (size_t i = 0; i < slope.samples.size(); ++i)
    slope.samples[i] += i % 171 * 300 + i / 171 * 90;
  for (const Size radius : {Size{0, 1}, {1, 0}, {3, 2}, {16, 5}, {40, 1}, {75, 9}}) {
    constexpr int kWidth = 192;
    Picture padded(kWidth + 2 * radius.width + kTileAlignment, 31 + 2 * radius.height + 1, 16);
    for (int y = 0; y < padded.height; ++y) {
      for (int x = 0; x < padded.width; ++x) {
        padded.At(x, y) = slope.At(Mirror(x - radius.width, 171), Mirror(y - radius.height, 31));
      }
    }
    const Tile block = {&padded.At(radius.width, radius.height), padded.width, {kWidth, 31}};
    Buffer scratch;
    scratch.Resize(LocalRangeScratchBytes(block.size, radius));
    ck_assert_int_eq(LocalRange(block, radius, scratch.AsArena(), Target(_i)),
                     LocalRangeBySearch(slope, radius));
  }
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_test(tests, test_fourier_terms_are_those_of_tables_3_and_4);
  AddForEachTarget(tests, test_the_bound_covers_the_whole_error);
  tcase_add_test(tests, test_the_bound_is_within_equation_12_and_the_rounding);
  tcase_add_test(tests, test_where_nothing_is_guaranteed_the_bound_is_255);
  tcase_add_test(tests, test_a_useless_tolerance_is_named);
  tcase_add_test(tests, test_the_bound_is_that_of_the_worst_channel);
  AddForEachTarget(tests, test_fourier_errors_are_as_small_as_in_table_4);
  tcase_add_test(tests, test_fourier_fits_the_local_range_and_keeps_the_fit);
  AddForEachTarget(tests, test_local_range_is_exact);
}

}  // namespace bilateral::test
