#include <algorithm>
#include <cmath>

#include "core/methods/levels/levels.h"
#include "core/tune.h"

namespace bilateral {

int LevelStep(const ChannelSpec& spec) {
  const double level = spec.CountsPerLevel();
  const double sigma = spec.range.sigma;
  double step = std::min(level, sigma / 8);
  if (spec.range.shape == RangeShape::kExponential) {
    step = std::min(sigma / 3, 6 * level) * spec.ByQuality(1.5, 1.0, 0.5);
  } else if (spec.range.shape == RangeShape::kGaussian) {
    // The worst error is a lone pixel's. It grows as step^2 / sigma, and with the neighbours' mass.
    const double lone_pixel_limit =
        Tune("LSTEP", 14) / std::max(std::log(spec.spatial.Mass()) + 0.8, 4.0);
    step = std::min(sigma * spec.ByQuality(1.05, Tune("LMAX", 0.8), 0.5),
                    lone_pixel_limit * std::sqrt(sigma * level) * spec.ByQuality(1.6, 1.0, 0.6));
  }
  return static_cast<int>(std::clamp(step, 1.0, 32 * level));
}

}  // namespace bilateral
