// How a filter that visits every pixel of its window spends the error that `quality` allows.
//
// 44, 50 and 56 dB are 1.61, 0.81 and 0.40 levels, as a root mean square. Rounding the output takes
// 0.29. The rest is split between the taps left out and the range weights' table, each judged on
// its own worst picture. Those differ: taps err on wide stripes, the table at a few contrasts. So
// the three shares are added as squares. tests/core/methods/direct_test.cc checks the sum.
#ifndef BILATERAL_CORE_METHODS_ERROR_BUDGET_H_
#define BILATERAL_CORE_METHODS_ERROR_BUDGET_H_

#include <algorithm>
#include <cmath>

#include "core/methods/kernels.h"

namespace bilateral {

// In counts.
struct ErrorBudget {
  explicit ErrorBudget(const ChannelSpec& spec) {
    // A range sigma of under 15 levels, in a deep format, belongs to a sensor that uses a sliver
    // of its range. Errors then shrink with it.
    constexpr double kLeastSigmaInLevels = 15;
    const double level =
        std::clamp(spec.range.sigma / kLeastSigmaInLevels, 1.0, spec.CountsPerLevel());
    // Toward a plain blur, every error peaks at the largest contrast, and they add up in full.
    constexpr double kWideSigmaInLevels = 50;
    const double crowding =
        std::clamp(spec.range.sigma / spec.CountsPerLevel() / kWideSigmaInLevels, 1.0, 2.0);
    taps = level * spec.ByQuality(1.35, 0.48, 0.08) / crowding;
    // Only the dots err, each in its own way, so the other shares hardly add to this one.
    dots = level * spec.ByQuality(1.5, 0.65, 0.15);
    // Deep formats lose next to nothing to rounding, which leaves `high` more room.
    table = level * spec.ByQuality(0.85, 0.48, spec.depth > 8 ? 0.25 : 0.12);
    // Half of the 8 levels that `normal` promises.
    one_pixel = level * spec.ByQuality(10.0, 4.0, 2.0);
  }

  // For the move of a pixel that `neighbours` of another value outweigh, if range weights are
  // wrong. On a lattice of dots with n neighbours each, one pixel in n + 1 errs. With n = 1, all
  // do.
  double ForWeights(double neighbours) const {
    return std::min(one_pixel, table * std::sqrt(neighbours));
  }

  double taps;
  double dots;  // for the taps too
  double table;
  double one_pixel;  // for the taps, and for the table
};

// How far a pixel moves toward neighbours at `distance` that together outweigh it by `odds`.
inline double Move(double distance, double odds) { return distance * odds / (1 + odds); }

// Calls visit(distance, weight) finely enough to trace the range kernel, as far as it matters.
template <typename Visit>
void TraceRangeKernel(const ChannelSpec& spec, const Visit& visit) {
  constexpr double kPointsPerSigma = 32;
  constexpr double kNegligible = 1e-7;
  const int stride = std::max(
      static_cast<int>(std::min<double>(spec.range.sigma, spec.Peak()) / kPointsPerSigma), 1);
  const double last = std::min<double>(spec.range.Reach(kNegligible) + stride, spec.Peak());
  for (int distance = 0; distance < last + stride; distance += stride) {
    const int within = std::min(distance, spec.Peak());
    visit(within, spec.range(within));
  }
}

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_ERROR_BUDGET_H_
