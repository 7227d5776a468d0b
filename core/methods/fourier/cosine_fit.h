// The range kernel as a sum of cosines (Ghosh and Chaudhury, algorithm 2).
#ifndef BILATERAL_CORE_METHODS_FOURIER_COSINE_FIT_H_
#define BILATERAL_CORE_METHODS_FOURIER_COSINE_FIT_H_

#include <optional>
#include <vector>

#include "core/kernels.h"

namespace bilateral {

// R(t) is about the sum of coefficients[n] * cos(n * pi * t / half_period)  (equation 6).
struct CosineFit {
  double half_period = 1;  // in counts
  std::vector<double> coefficients;
};

// Adds terms until the root of the squared errors at 0, `spacing`, ..., `half_period` is within
// `tolerance` (equation 7). Nothing if that takes too many terms or points to be worth running.
std::optional<CosineFit> FitCosines(const RangeKernel& kernel, int half_period, int spacing,
                                    double tolerance);

// Equation 12, in counts: how far the fit can move any pixel. Infinite if nothing is guaranteed.
double FourierErrorBound(const ChannelSpec& spec, int local_range, double tolerance);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_FOURIER_COSINE_FIT_H_
