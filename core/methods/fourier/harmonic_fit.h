// A Gaussian range kernel as a few harmonics of one period, over the whole range of values.
#ifndef BILATERAL_CORE_METHODS_FOURIER_HARMONIC_FIT_H_
#define BILATERAL_CORE_METHODS_FOURIER_HARMONIC_FIT_H_

#include <vector>
#include "core/methods/error_model.h"

namespace bilateral {

// In counts. With x = 2 pi d / period, a sample d above a pixel has the weight
// constant + sum(weights[k - 1] cos(k x)), and that weight times d is sum(diffs[k - 1] sin(k x)).
// The two series are fitted apart.
struct HarmonicFit {
  int Count() const { return static_cast<int>(weights.size()); }

  double period = 0;
  double constant = 0;
  std::vector<double> weights;
  std::vector<double> diffs;

  struct Point {
    double distance;
    double true_weight;
    double weight;
    double diff;
  };
  std::vector<Point> trace;
  double mix_error = 0;  // the root mean square, on the worst picture of two values
};

// The fits that keep spec.quality, the shortest first, with none much better than is of use.
std::vector<HarmonicFit> FitHarmonics(const ChannelSpec& spec, const ErrorModel& model,
                                      int most_count);

// What rounding may add to a window's sums, where a window of one value weighs 1.
struct SumErrors {
  double weight = 0;
  double diff = 0;
};

// The worst error of a lone pixel whose own weight is multiplied by anything in `own_weight`.
double LonePixelError(const HarmonicFit& fit, double mass, Interval own_weight, SumErrors rounding);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_FOURIER_HARMONIC_FIT_H_
