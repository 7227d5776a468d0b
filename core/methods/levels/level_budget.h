// What `quality` promises, shared out between the levels and the cells. In 8-bit levels. The shares
// here and in cell_sides.cc are fitted: `benchmark.py --only margins` shows what they leave.
#ifndef BILATERAL_CORE_METHODS_LEVELS_LEVEL_BUDGET_H_
#define BILATERAL_CORE_METHODS_LEVELS_LEVEL_BUDGET_H_

#include <algorithm>
#include <cmath>

#include "core/base/arithmetic.h"
#include "core/methods/kernels.h"

namespace bilateral {

struct LevelBudget {
  explicit LevelBudget(const ChannelSpec& spec) {
    constexpr double kRoundingPower = 1.0 / 12;
    constexpr double kGuidedAllowance = 2;  // dB
    // On two values the rounding is not the usual twelfth, and stripes have harmonics.
    constexpr double kCaution = 0.4;  // dB
    const double decibels =
        spec.ByQuality(44, 50, 56) + kCaution - (spec.Guided() ? kGuidedAllowance : 0);
    total = std::sqrt(Square(255) * std::pow(10, -decibels / 10) - kRoundingPower);
    // A range sigma of under two levels belongs to a sensor that uses a sliver of its range. It
    // gets the same share of that sigma as this one of 8 bits does, down to the same number of
    // counts.
    constexpr double kSliver = 2;
    constexpr double kUsualSigma = 14;
    const double sigma = spec.range.sigma / spec.CountsPerLevel();
    if (sigma < kSliver && !spec.Guided())
      total *= std::max(sigma / kUsualSigma, 1 / spec.CountsPerLevel());
    // Only at `normal` do lone pixels keep the step short of where a level's bias peaks on stripes.
    // At `high`, that bias must seldom tip the rounding.
    levels_share = spec.ByQuality(0.45, 0.6, 0.35);
    // `normal` promises 8 at worst, and rounding takes 0.5. The others go by their 6 dB.
    constexpr double kWorstPixel = 7.3;
    const bool promised = spec.range.shape == RangeShape::kGaussian && !spec.Guided();
    lone_pixel = promised ? kWorstPixel * spec.ByQuality(3.0, 1.0, 0.6) : HUGE_VAL;
    // Cells bias stripes in the same direction as levels, so at `high` they get the same share.
    if (promised && spec.quality == Quality::kHigh && !spec.for_photos) cells_bias = Levels();
  }

  // Root mean squares, whose powers add. Levels take up to a share, and cells the rest.
  double Levels() const { return levels_share * total; }
  double BesideLevels() const { return std::sqrt(Square(total) - Square(Levels())); }

  double total;
  double levels_share;
  double lone_pixel;
  double cells_bias = HUGE_VAL;
};

// A guided pixel takes a mean of the input, whose contrast no range sigma limits. The plan is for
// these contrasts, in 8-bit levels: between samples whose guides differ by a sigma, and in stripes.
// They keep the quality on depth maps and photos; a mask of fine detail can lose 6 dB more.
constexpr double kGuidedContrastForLevels = 12;
inline double GuidedContrastForCells(const ChannelSpec& spec) {
  return spec.ByQuality(100, 48, 100);
}

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_LEVEL_BUDGET_H_
