// The Gauss-Chebyshev filter. With p and q in sigmas from a centre,
//   exp(-(p - q)^2 / 2) = exp(-p^2 / 2) * exp(-q^2 / 2) * exp(p * q),
// and a polynomial stands in for the last factor. Its error grows as exp(mu), mu being the largest
// p * q, so the values are split into windows that each have a centre of their own.
#ifndef BILATERAL_CORE_METHODS_CHEBYSHEV_CHEBYSHEV_H_
#define BILATERAL_CORE_METHODS_CHEBYSHEV_CHEBYSHEV_H_

#include <memory>
#include <vector>

#include "core/blocks/block_filter.h"
#include "core/methods/kernels.h"

namespace bilateral {

struct GaussPolynomial {
  int window = 1;                    // the counts that share a centre
  double reach = 0;                  // samples further than this from a window have no weight in it
  std::vector<double> coefficients;  // of (p * q)^0, (p * q)^1, ...
};

// Those of exp's Chebyshev series on [-mu, mu], cut after `degree`.
std::vector<double> ChebyshevCoefficients(double mu, int degree);

// The widest windows in which `degree` keeps spec.quality; 0 picks the degree too.
GaussPolynomial FitGaussPolynomial(const ChannelSpec& spec, int degree);

// The range kernel must be Gaussian.
std::unique_ptr<BlockFilter> MakeChebyshevFilter(const ChannelSpec& spec,
                                                 const GaussPolynomial& polynomial);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_CHEBYSHEV_CHEBYSHEV_H_
