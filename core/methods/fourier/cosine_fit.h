// The range kernel as a sum of cosines (Ghosh and Chaudhury, algorithm 2).
#ifndef BILATERAL_CORE_METHODS_FOURIER_COSINE_FIT_H_
#define BILATERAL_CORE_METHODS_FOURIER_COSINE_FIT_H_

#include <optional>
#include <vector>

#include "core/methods/kernels.h"

namespace bilateral {

// The filter gets each term from the two before it, and starts afresh after this many.
constexpr int kMostTermsAtOnce = 16;

// R(t) is about the sum of coefficients[n] * cos(n * pi * t / half_period)  (equation 6).
struct CosineFit {
  double operator()(double counts) const;

  double half_period = 1;  // in counts
  std::vector<double> coefficients;
};

// Adds terms until the root of the squared errors at 0, `spacing`, ..., `half_period` is within
// `tolerance` (equation 7). Nothing if that takes too many terms or points to be worth running.
std::optional<CosineFit> FitCosines(const RangeKernel& kernel, int half_period, int spacing,
                                    double tolerance);

// The largest error at any whole count up to `range`.
double LargestError(const CosineFit& fit, const RangeKernel& kernel, int range);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_FOURIER_COSINE_FIT_H_
