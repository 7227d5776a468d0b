#include <algorithm>
#include <cmath>

#include "core/cells/cell_grid.h"
#include "core/methods/levels/levels.h"

namespace bilateral {

int LevelStep(const ChannelSpec& spec) {
  const double level = spec.CountsPerLevel();
  const double sigma = spec.range.sigma;
  double step = std::min(level, sigma / 8);
  if (spec.range.shape == RangeShape::kExponential) {
    step = std::min(sigma / 3, 6 * level) * spec.ByQuality(1.5, 1.0, 0.5);
  } else if (spec.range.shape == RangeShape::kGaussian) {
    // The worst error is a lone pixel's. It grows as step^2 / sigma, and with the neighbours' mass.
    const double lone_pixel_limit = 12 / std::max(std::log(spec.spatial.Mass()) + 0.8, 4.0) *
                                    std::sqrt(sigma * level) * spec.ByQuality(1.8, 1.0, 0.65);
    // With a sigma of a few counts, rounding the result hides the error of a longer step.
    constexpr double kFewCounts = 5;
    const double sigmas = spec.ByQuality(1.05, sigma <= kFewCounts ? 1.05 : 0.8, 0.5);
    constexpr double kNearlyWhole = 0.15;
    step = std::min(sigmas * sigma, lone_pixel_limit + kNearlyWhole);
  }
  return static_cast<int>(std::clamp(step, 1.0, 32 * level));
}

ChannelSpec WithCentredError(ChannelSpec spec) {
  if (spec.range.shape == RangeShape::kGaussian && spec.quality == Quality::kNormal) {
    const double bias = 0.27 * OwnWeightError(spec.spatial, AccurateCell(spec));
    // The neighbours' weight changes by 2 ln(mass) times the share that the sigma does.
    spec.range.sigma *= 1 - bias / (2 * std::max(std::log(spec.spatial.Mass()), 3.0));
  }
  return spec;
}

}  // namespace bilateral
