// The window filter's shortcuts, each on the picture that is hardest for it.
#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <utility>

#include "core/methods/direct/direct.h"
#include "core/methods/direct/dither.h"
#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

using SigmaPair = std::pair<double, double>;

Picture TwoValues(int depth, int low, int high, const std::function<bool(int, int)>& is_high) {
  Picture picture(25, 25, depth);
  for (int y = 0; y < picture.height; ++y) {
    for (int x = 0; x < picture.width; ++x) {
      picture.At(x, y) = (is_high(x, y) ? high : low) * picture.Peak() / 255;
    }
  }
  return picture;
}

void ExpectAccuratePatterns(SimdTarget target, int depth, const Settings& settings, double psnr) {
  int low = 40;
  for (const int width : {1, 2, 3, 4, 6}) {
    for (const std::function<bool(int, int)>&is_high : {
             std::function<bool(int, int)>([=](int x, int) { return x / width % 2 == 0; }),
             {[=](int, int y) { return y / width % 2 == 0; }},
             {[=](int x, int y) { return (x + y) / width % 2 == 0; }},
             {[=](int x, int y) { return (x / width + y / width) % 2 == 0; }},
             {[=](int x, int y) { return x % (width + 1) == 0 && y % (width + 1) == 0; }},
         }) {
      for (const double sigmas : {1.3, 2.3}) {
        const int high = std::min(++low + static_cast<int>(sigmas * settings.sigma_range), 255);
        ExpectAccurate(target, TwoValues(depth, low, high, is_high), settings, psnr);
      }
    }
  }
}

START_TEST(test_quality_holds_on_stripes_checks_and_dots) {
  for (const auto& [spatial, range] : {SigmaPair{1, 20}, {2, 12}, {2, 20}, {2, 40}}) {
    Settings settings = SettingsOf(Method::kDirect, spatial, range);
    ExpectAccuratePatterns(Target(_i), 8, settings, 50);
    if (range == 20) ExpectAccuratePatterns(Target(_i), 16, settings, 50);
    settings.quality = Quality::kFast;
    ExpectAccuratePatterns(Target(_i), 8, settings, 44);
  }
}
END_TEST

// Wide range sigmas on full-swing noise fill the 16-bit sums.
START_TEST(test_tables_serve_every_depth_and_holes_without_overflow) {
  if (!HasVectors(Target(_i))) return;
  for (const int depth : {8, 10, 16}) {
    Picture extremes = WhiteNoise(70, 20, depth, 0, 1);
    for (uint16_t& sample : extremes.samples) sample *= extremes.Peak();
    for (const auto& [spatial, range] : {SigmaPair{2, 0.5}, {2, 12}, {3, 40}, {4, 1000}}) {
      for (const int hole : {-1, 0, extremes.Peak()}) {
        ChannelSpec spec = SpecOf(Target(_i), depth, spatial, range);
        spec.invalid_value = hole;
        ck_assert_msg(MakeByteDirectFilter(spec, Window(spec, /*whole=*/false)) != nullptr,
                      "%d bits, %g/%g, hole %d", depth, spatial, range, hole);
        Settings settings = SettingsOf(Method::kDirect, spatial, range);
        settings.invalid_value = hole;
        ExpectAccurate(Target(_i), extremes, settings, 50, 8);
        ExpectAccurate(Target(_i), HardEdges(70, 20, depth), settings, 50, 8);
      }
    }
  }
}
END_TEST

START_TEST(test_a_shallow_16_bit_ramp_gains_no_steps) {
  Picture ramp(300, 4, 16);
  for (size_t i = 0; i < ramp.samples.size(); ++i) ramp.samples[i] = 30000 + i % 300 * 3;
  for (const double range : {3, 12, 30}) {
    const Picture output = Run(Target(_i), ramp, SettingsOf(Method::kDirect, 2, range)).picture;
    for (int x = 6; x < 294; ++x) ck_assert_int_le(std::abs(output.At(x, 1) - ramp.At(x, 1)), 4);
  }
}
END_TEST

START_TEST(test_the_exact_exponential_window_with_holes) {
  Picture input = WhiteNoise(70, 40, 16, 0, 65535);
  for (size_t i = 0; i < input.samples.size(); i += 7) input.samples[i] = 0;
  for (const double range : {4, 200}) {
    Settings settings = SettingsOf(Method::kDirect, 3, range);
    settings.quality = Quality::kHigh;
    settings.range_kernel = RangeShape::kExponential;
    settings.invalid_value = 0;
    ExpectAccurate(Target(_i), input, settings, 100, 0.01);
  }
}
END_TEST

START_TEST(test_a_window_keeps_its_mass) {
  const auto mass = [](const Window& window) {
    double sum = window.centre_weight;
    for (const Tap& tap : window.taps) sum += tap.weight * tap.Images();
    return sum;
  };
  const ChannelSpec spec = SpecOf(DefaultSimdTarget(), 8, 2, 20);
  const Window whole(spec, /*whole=*/true);
  const Window trimmed(spec, /*whole=*/false);
  ck_assert_int_eq(whole.radius.width, 6);
  ck_assert_int_eq(trimmed.radius.width, 4);
  ck_assert_double_eq_tol(mass(trimmed), mass(whole), 1e-9);
}
END_TEST

START_TEST(test_every_other_row_rounds_evenly) {
  constexpr int kRoundings = 4;
  double sums[2][kRoundings] = {};
  const Window window(SpecOf(DefaultSimdTarget(), 8, 2, 20), /*whole=*/false);
  for (const DitheredStep& step : DitheredSteps(window, kRoundings)) {
    for (const DitheredTap& tap : step.taps) sums[tap.y & 1][tap.rounding] += step.weight;
  }
  for (const auto& rows : sums) {
    const auto [least, most] = std::minmax_element(rows, rows + kRoundings);
    ck_assert_double_lt(*most - *least, window.taps.front().weight);
  }
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  AddForEachTarget(tests, test_quality_holds_on_stripes_checks_and_dots);
  AddForEachTarget(tests, test_tables_serve_every_depth_and_holes_without_overflow);
  AddForEachTarget(tests, test_a_shallow_16_bit_ramp_gains_no_steps);
  AddForEachTarget(tests, test_the_exact_exponential_window_with_holes);
  tcase_add_test(tests, test_a_window_keeps_its_mass);
  tcase_add_test(tests, test_every_other_row_rounds_evenly);
}

}  // namespace bilateral::test
