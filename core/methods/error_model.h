// The one model of the error that `quality` allows, which every approximation plans with.
//
// An approximation puts some share of a pixel's weights in the wrong place. That does the most harm
// on two pictures: stripes of two values, where all pixels err alike, and a lone pixel that its
// neighbours just outweigh. The model says how far a misplaced share takes a pixel there, and how
// much each kind of approximation may spend. tests/core/plan/margins_test.cc checks the result.
#ifndef BILATERAL_CORE_METHODS_ERROR_MODEL_H_
#define BILATERAL_CORE_METHODS_ERROR_MODEL_H_

#include <algorithm>
#include <cmath>

#include "core/base/arithmetic.h"
#include "core/methods/kernels.h"

namespace bilateral {

// The least and the greatest of some figure.
struct Interval {
  double low = 0;
  double high = 0;
};

// In counts of the samples that the range kernel compares.
struct ErrorModel {
  explicit ErrorModel(const ChannelSpec& spec);

  // What wrong range weights may cost a pixel that `neighbours` of another value outweigh. On a
  // lattice of dots with n neighbours each, one pixel in n + 1 errs.
  double ForWeights(double neighbours) const {
    return std::min(window_pixel, weights * std::sqrt(neighbours));
  }

  double level;  // the unit of the budgets: an 8-bit level, or less in a sliver of the range

  // Budgets for the root mean square. Errors of different kinds peak on different pictures, so
  // their squares add.
  double total;           // what rounding the output leaves
  double taps;            // for leaving out a window's lightest taps, on stripes
  double dots;            // for the same, on a lattice of dots
  double weights;         // for a window's approximate range weights
  double bins;            // for a histogram's bins, or a fit of harmonics; cells get the rest
  double correction;      // for the bias correction of those cells, where there is no bias
  double plain_cells;     // for the cells of the published methods, on photos
  double harmonic_cells;  // the most for those of the harmonic filter

  // Budgets for one pixel.
  double lone_pixel;
  double window_pixel;  // for the taps, and again for the weights
  double plain_pixel;   // for plainly summed cells

  // On stripes, the offset for each share of the weights that changes sides, at the worst contrast.
  // For a Gaussian it is 1.11 range sigmas.
  double offset_per_share = 0;
  double worst_weight = 0;  // the range weight at that contrast

  // How far a lone pixel is from its neighbours when together they weigh as much as it does. An
  // error in its own weight then changes it by a quarter of that share of the distance.
  double tipping_distance;
  double OffsetPerOwnWeight() const { return tipping_distance / 4; }
};

// A pixel's offset toward neighbours at `distance` that together outweigh it by `odds`.
inline double Offset(double distance, double odds) { return distance * odds / (1 + odds); }

// Calls visit(distance, weight) finely enough to trace the range kernel, as far as it matters.
template <typename Visit>
void TraceRangeKernel(const ChannelSpec& spec, const Visit& visit) {
  constexpr double kPointsPerSigma = 32;
  constexpr double kNegligible = 1e-7;
  const int peak = spec.RangePeak();
  const int stride =
      std::max(static_cast<int>(std::min<double>(spec.range.sigma, peak) / kPointsPerSigma), 1);
  const double last = std::min<double>(spec.range.Reach(kNegligible) + stride, peak);
  for (int distance = 0; distance < last + stride; distance += stride) {
    const int within = std::min(distance, peak);
    visit(within, spec.range(within));
  }
}

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_ERROR_MODEL_H_
