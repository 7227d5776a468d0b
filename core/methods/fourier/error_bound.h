// How far the Fourier method can be from the definition, on any picture.
#ifndef BILATERAL_CORE_METHODS_FOURIER_ERROR_BOUND_H_
#define BILATERAL_CORE_METHODS_FOURIER_ERROR_BOUND_H_

#include "core/methods/fourier/cosine_fit.h"
#include "core/methods/kernels.h"

namespace bilateral {

// In 8-bit levels. No pixel can be further off, so it promises nothing.
constexpr double kNoErrorBound = 255;

// In 8-bit levels, and at most kNoErrorBound.
struct ErrorBound {
  double of_fit = kNoErrorBound;  // what a smaller tolerance would reduce
  double whole = kNoErrorBound;   // with the spatial kernel, the floats and the rounding
};

// For a filter that smooths without cells, where no window spans more than `local_range`.
ErrorBound FourierErrorBound(const ChannelSpec& spec, const CosineFit& fit, int local_range);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_FOURIER_ERROR_BOUND_H_
