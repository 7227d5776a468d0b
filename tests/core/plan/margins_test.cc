// A quick sweep over the pictures that limit the error model. `benchmark.py --only margins` makes
// the table in docs/methods.md from a denser one, with fewer of the worst contrasts.
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

struct Margin {
  Quality quality;
  double promise;      // dB
  double stripes;      // the least dB
  double share_short;  // of the stripes that may miss the promise
  double lone_pixel;   // levels
};
constexpr Margin kMargins[] = {{Quality::kFast, 44, 42, 0.01, 22},
                               {Quality::kNormal, 50, 47.5, 0.01, 8},
                               {Quality::kHigh, 56, 52, 0.12, 4.5}};

// Of many widths, at the contrasts that a misplaced weight moves the most.
std::vector<Picture> WorstStripes(double spatial, double range) {
  std::vector<Picture> pictures;
  for (const double sigmas_wide : {0.2, 0.45, 0.7, 1.0, 1.5, 2.2, 3.0}) {
    for (const double sigmas_apart : {1.1, 1.5, 1.9, 2.4}) {
      const int contrast = std::min(static_cast<int>(sigmas_apart * range), 255);
      pictures.push_back(Stripes(128, std::max(std::round(2 * sigmas_wide * spatial) / 2, 1.0),
                                 static_cast<int>(37 * pictures.size() % (256 - contrast)),
                                 contrast));
    }
  }
  return pictures;
}

// Returns the largest error of pixels whose neighbours together weigh about as much as they do.
// Each has a window to itself, and a different place in its cell.
double WorstLonePixel(Filter& filter, const Settings& settings) {
  constexpr int kAcross = 13;
  const double range = settings.sigma_range;
  const int radius = static_cast<int>(std::ceil(3 * settings.sigma_spatial));
  double along = 0;
  for (int i = -radius; i <= radius; ++i)
    along += std::exp(-Square(i / settings.sigma_spatial) / 2);
  const double others = Square(along) - 1;
  const int gap = RoundUp(radius, 6) + 1;
  Picture input(gap * (kAcross + 1), gap * (kAcross + 1));
  const auto lone = [&](Picture& picture, int i) -> uint16_t& {
    return picture.At(gap * (i % kAcross + 1), gap * (i / kAcross + 1));
  };
  for (int i = 0; i < kAcross * kAcross; ++i) {
    lone(input, i) =
        std::min(range * (std::sqrt(2 * std::log(others)) + (i % 11 - 5) / 10.0), 255.0);
  }
  Picture output = Run(filter, input, settings).picture;
  double worst = 0;
  for (int i = 0; i < kAcross * kAcross; ++i) {
    const double value = lone(input, i);
    const double truth = value / (1 + others * std::exp(-Square(value / range) / 2));
    worst = std::max(worst, std::abs(lone(output, i) - truth));
  }
  return worst;
}

START_TEST(test_auto_keeps_its_margins) {
  // Without vectors, wide windows run on plainly summed cells, whose promise is for photos.
  if (!HasVectors(Target(_i))) return;
  for (const Margin& margin : kMargins) {
    int pictures = 0;
    int short_ones = 0;
    for (const double spatial : {2.0, 2.5, 3.0, 4.0, 8.0}) {
      for (const double range : {5, 12, 20, 40, 100}) {
        Settings settings = SettingsOf(Method::kAuto, spatial, range);
        settings.quality = margin.quality;
        Filter filter(Target(_i));
        double least = HUGE_VAL;
        for (const bool columns : {false, true}) {
          for (Picture input : WorstStripes(spatial, range)) {
            if (columns) std::swap(input.width, input.height);
            const double psnr =
                Reference(input, settings).Compare(Run(filter, input, settings).picture).psnr;
            least = std::min(least, psnr);
            ++pictures;
            short_ones += psnr < margin.promise ? 1 : 0;
          }
        }
        const double lone_pixel = WorstLonePixel(filter, settings);
        ck_assert_msg(least >= margin.stripes && lone_pixel <= margin.lone_pixel,
                      "%g/%g for %g dB: stripes %.1f dB, lone pixel %.1f levels", spatial, range,
                      margin.promise, least, lone_pixel);
      }
    }
    ck_assert_double_le(short_ones, margin.share_short * pictures);
  }
}
END_TEST

START_TEST(test_lone_pixels_at_the_tipping_point) {
  Filter filter(Target(_i));
  for (const auto& [spatial, range] : {std::pair{2.5, 50}, {3, 80}, {4, 40}, {8, 40}, {10, 20}}) {
    ck_assert_double_le(WorstLonePixel(filter, SettingsOf(Method::kAuto, spatial, range)), 8);
  }
}
END_TEST

// The reference folds a mirrored window onto the picture, and the exact window does not.
START_TEST(test_the_reference_judges_many_pixels_of_the_widest_window) {
  const Picture input = Landscape(60, 40);
  ck_assert_uint_ge(Reference(input, SettingsOf(Method::kAuto, 128, 20), 1, 1, 1).Judged(), 500);
  Settings exact = SettingsOf(Method::kDirect, 15, 20);
  exact.quality = Quality::kHigh;
  ExpectAccurate(DefaultSimdTarget(), input, exact, 58, 0.51);
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  AddForEachTarget(tests, test_auto_keeps_its_margins);
  AddForEachTarget(tests, test_lone_pixels_at_the_tipping_point);
  tcase_add_test(tests, test_the_reference_judges_many_pixels_of_the_widest_window);
}

}  // namespace bilateral::test
