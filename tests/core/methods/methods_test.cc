// What each published method claims for itself.
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/methods/chebyshev/chebyshev.h"
#include "core/methods/fourier/cosine_fit.h"
#include "core/methods/fourier/local_range.h"
#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

Settings AtHighQuality(Method method, double spatial, double range) {
  Settings settings = SettingsOf(method, spatial, range);
  settings.quality = Quality::kHigh;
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

START_TEST(test_fourier_error_is_within_its_bound) {
  for (const double tolerance : {1e-4, 1e-3, 1e-2}) {
    Settings settings = AtHighQuality(Method::kFourier, 3, 30);
    settings.tolerance = tolerance;
    const Picture input = HardEdges(90, 40, 16);
    const Filtered result = Run(Target(_i), input, settings);
    const double own_weight = 1 / (2 * kPi * 9);
    ck_assert_double_eq_tol(result.stats.error_bound,
                            2 * 255 * tolerance / (own_weight - tolerance), 1e-6);
    ck_assert_double_le(Reference(input, settings).Compare(result.picture).worst,
                        result.stats.error_bound);
  }
}
END_TEST

START_TEST(test_fourier_errors_are_as_small_as_in_table_4) {
  constexpr double kRounding = 0.5 / 257;
  for (const auto& [tolerance, worst] : {std::pair{1e-3, 0.01}, {1e-2, 0.3}}) {
    Settings settings = AtHighQuality(Method::kFourier, 3, 30);
    settings.tolerance = tolerance;
    ExpectAccurate(Target(_i), Landscape(90, 60, 16), settings, 60, worst + kRounding);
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
    const Filtered result = Run(*MakeLocalRangeProbe(radius, Target(_i)), Target(_i), slope);
    ck_assert_int_eq(result.local_range, LocalRangeBySearch(slope, radius));
  }
}
END_TEST

START_TEST(test_chebyshev_beats_taylor_on_a_checkerboard) {
  constexpr int kDegree = 16;
  const Picture input = Checkerboard(64, 16, 16, 0, 65535);
  const Reference reference(input, AtHighQuality(Method::kChebyshev, 5, 30));
  ChannelSpec spec;
  spec.spatial.sigma_x = spec.spatial.sigma_y = 5;
  spec.range.sigma = 30 * 257;
  spec.depth = 16;
  spec.quality = Quality::kHigh;
  spec.target = DefaultSimdTarget();
  // One window, as in the paper.
  const auto psnr = [&](std::vector<double> coefficients) {
    const auto filter = MakeChebyshevFilter(spec, {65536, 65536, std::move(coefficients)});
    return reference.Compare(Run(*filter, spec.target, input).picture).psnr;
  };
  std::vector<double> taylor = {1};
  for (int n = 1; n <= kDegree; ++n) taylor.push_back(taylor.back() / n);
  const double chebyshev = psnr(ChebyshevCoefficients(Square(127.5 / 30), kDegree));
  ck_assert_double_gt(chebyshev, 80);
  ck_assert_double_gt(chebyshev, psnr(taylor) + 30);
}
END_TEST

START_TEST(test_no_chebyshev_degree_gives_garbage) {
  for (const int degree : {1, 2, 5, 16, 28, kMaxDegree}) {
    for (const double range : {2, 10, 30, 200}) {
      Settings settings = SettingsOf(Method::kChebyshev, 3, range);
      settings.degree = degree;
      ExpectAccurate(DefaultSimdTarget(), Landscape(48, 40), settings, 47);
      ExpectAccurate(DefaultSimdTarget(), HardEdges(60, 32), settings, 47);
    }
  }
}
END_TEST

START_TEST(test_one_box_has_a_radius_of_1_4_sigmas) {
  const Picture input = Landscape(80, 50);
  Settings settings = AtHighQuality(Method::kMultibox, 5, 20);
  settings.boxes = 1;
  const Picture output = Run(Target(_i), input, settings).picture;
  settings.spatial_kernel = SpatialShape::kBox;
  settings.sigma_spatial = 7;
  ck_assert_double_gt(Reference(input, settings).Compare(output).psnr, 57);
}
END_TEST

START_TEST(test_more_boxes_and_bins_are_more_accurate) {
  const Picture input = Landscape(80, 50, 16);
  Settings settings = AtHighQuality(Method::kMultibox, 3, 25);
  const Reference reference(input, settings);
  double before = 0;
  for (const auto& [boxes, bins] : {std::pair{1, 8}, {2, 8}, {2, 25}, {5, 25}}) {
    settings.boxes = boxes;
    settings.bins = bins;
    const double psnr = reference.Compare(Run(DefaultSimdTarget(), input, settings).picture).psnr;
    ck_assert_double_gt(psnr, before);
    before = psnr;
  }
  ck_assert_double_gt(before, 50.22);  // table II
}
END_TEST

START_TEST(test_moving_sums_meet_table_3_and_serve_sigmas_between) {
  const Picture input = Landscape(120, 90, 16);
  for (const auto& [sigma, psnr] :
       {std::pair{2.45, 58.1}, {3.0, 58.1}, {8.49, 54.8}, {32.5, 45.2}}) {
    ExpectAccurate(Target(_i), input, AtHighQuality(Method::kMovingSum, sigma, sigma), psnr);
  }
}
END_TEST

void ExpectHandOver(const Picture& input, Settings settings, const char* cause) {
  const Filtered result = Run(DefaultSimdTarget(), input, settings);
  ck_assert_msg(result.warning.find(cause) != std::string::npos, "'%s'", result.warning.c_str());
  settings.method = Method::kAuto;
  ck_assert(result.picture.samples == Run(DefaultSimdTarget(), input, settings).picture.samples);
}

START_TEST(test_auto_takes_over_what_a_method_cannot_serve) {
  const Picture input = Landscape(60, 40);
  Settings settings = SettingsOf(Method::kChebyshev, 3, 10);
  settings.range_kernel = RangeShape::kExponential;
  ExpectHandOver(input, settings, "range-kernel=gaussian");
  settings = SettingsOf(Method::kMovingSum, 3, 10);
  settings.spatial_kernel = SpatialShape::kBox;
  ExpectHandOver(input, settings, "spatial-kernel=gaussian");
  settings = SettingsOf(Method::kMultibox, 3, 10);
  settings.bins = 4;
  ExpectHandOver(input, settings, "bins");
  settings = SettingsOf(Method::kLevels, 3, 10);
  settings.range_kernel = RangeShape::kCustom;
  settings.range_table = {0.1, 1};
  ExpectHandOver(input, settings, "first weight");
  ExpectHandOver(HardEdges(60, 40, 16), SettingsOf(Method::kFourier, 3, 0.1), "range sigma");
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_test(tests, test_fourier_terms_are_those_of_tables_3_and_4);
  AddForEachTarget(tests, test_fourier_error_is_within_its_bound);
  AddForEachTarget(tests, test_fourier_errors_are_as_small_as_in_table_4);
  tcase_add_test(tests, test_fourier_fits_the_local_range_and_keeps_the_fit);
  AddForEachTarget(tests, test_local_range_is_exact);
  tcase_add_test(tests, test_chebyshev_beats_taylor_on_a_checkerboard);
  tcase_add_test(tests, test_no_chebyshev_degree_gives_garbage);
  AddForEachTarget(tests, test_one_box_has_a_radius_of_1_4_sigmas);
  tcase_add_test(tests, test_more_boxes_and_bins_are_more_accurate);
  AddForEachTarget(tests, test_moving_sums_meet_table_3_and_serve_sigmas_between);
  tcase_add_test(tests, test_auto_takes_over_what_a_method_cannot_serve);
}

}  // namespace bilateral::test
