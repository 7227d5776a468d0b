// What each published method claims for itself.
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/methods/chebyshev/chebyshev.h"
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
}
END_TEST

// The same settings serve a sensor that uses a sliver of its range.
START_TEST(test_auto_takes_over_where_a_method_would_take_too_long) {
  for (const Method method :
       {Method::kFourier, Method::kChebyshev, Method::kMultibox, Method::kMovingSum}) {
    const Settings settings = SettingsOf(method, 3, 0.02);
    ExpectHandOver(WhiteNoise(40, 30, 16, 0, 65535), settings, "range sigma");
    const Picture sliver = WhiteNoise(40, 30, 16, 50000, 50100);
    ck_assert(ExpectAccurate(DefaultSimdTarget(), sliver, settings, 90).stats.method == method);
  }
}
END_TEST

// Up to 10 bits, components come from a table.
START_TEST(test_tables_of_components_agree_with_computed_ones) {
  for (const Method method :
       {Method::kFourier, Method::kChebyshev, Method::kMultibox, Method::kMovingSum}) {
    Settings settings = SettingsOf(method, 6, 30);
    settings.invalid_value = 0;
    const Picture narrow = HardEdges(101, 37);
    Picture wide = narrow;
    wide.depth = 16;
    for (uint16_t& sample : wide.samples) sample *= 257;
    const Picture from_table = Run(Target(_i), narrow, settings).picture;
    const Picture computed = Run(Target(_i), wide, settings).picture;
    for (size_t i = 0; i < narrow.samples.size(); ++i) {
      ck_assert_double_eq_tol(from_table.samples[i], computed.samples[i] / 257.0, 1.5);
    }
  }
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_test(tests, test_chebyshev_beats_taylor_on_a_checkerboard);
  tcase_add_test(tests, test_no_chebyshev_degree_gives_garbage);
  AddForEachTarget(tests, test_one_box_has_a_radius_of_1_4_sigmas);
  tcase_add_test(tests, test_more_boxes_and_bins_are_more_accurate);
  AddForEachTarget(tests, test_moving_sums_meet_table_3_and_serve_sigmas_between);
  tcase_add_test(tests, test_auto_takes_over_what_a_method_cannot_serve);
  tcase_add_test(tests, test_auto_takes_over_where_a_method_would_take_too_long);
  AddForEachTarget(tests, test_tables_of_components_agree_with_computed_ones);
}

}  // namespace bilateral::test
