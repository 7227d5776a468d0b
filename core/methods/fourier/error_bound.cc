// If each tap q, at distance d(q), gets a weight that is wrong by e(q), a pixel that should move by
// m is off by exactly
//   sum of e(q) (d(q) - m)  /  (the true weights + sum of e(q)).
// The true weights are at least the pixel's own. With |e| at the tolerance, and |d| and |m| at the
// local range, that is the paper's equation 12. Here they are what the fit and the kernel allow.
#include "core/methods/fourier/error_bound.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "core/base/arithmetic.h"
#include "core/methods/cells/separable_terms.h"

namespace bilateral {
namespace {

constexpr double kRounding = FLT_EPSILON / 2;  // of one operation, relative to its result

// The spatial kernel as it is smoothed. Sums are over the window.
struct Smoothing {
  double mass = 0;       // of the true weights
  double error = 0;      // of the differences from them
  double magnitude = 0;  // of the terms' absolute weights, which rounding is relative to
  int operations = 0;    // that are rounded on the way from any sample to its sum
};

Smoothing SmoothingOf(const SpatialKernel& kernel) {
  const int across = kernel.RadiusX();
  const int down = kernel.RadiusY();
  if (kernel.shape == SpatialShape::kBox) {
    // Running sums have 30 bits for a whole side of the box, which at 257 leaves a sample an error
    // of 4 roundings. Going to integers and back, in two passes, adds 6, and a short side 2 more.
    constexpr int kOperations = 12;
    return {kernel.Mass(), 0, kernel.Mass(), kOperations};
  }
  const std::vector<SeparableTerm> terms = SeparableTerms(CellKernel(kernel, {1, 1}));
  Smoothing smoothing;
  smoothing.operations = across + down + 6 + static_cast<int>(terms.size());
  for (int y = 0; y <= down; ++y) {
    for (int x = 0; x <= across; ++x) {
      const int images = (x > 0 ? 2 : 1) * (y > 0 ? 2 : 1);
      double weight = 0;
      for (const SeparableTerm& term : terms) {
        const double part = static_cast<double>(term.across[x]) * term.down[y];
        weight += part;
        smoothing.magnitude += images * std::abs(part);
      }
      smoothing.mass += images * kernel(x, y);
      smoothing.error += images * std::abs(weight - kernel(x, y));
    }
  }
  return smoothing;
}

// What computing the cosines in floats can add to the range kernel.
double PhasorError(const CosineFit& fit, int peak) {
  // In roundings: a phasor's polynomial, and what a step of the recurrence adds. The recurrence
  // carries an error in its factor on to step j at most j^2 times as large.
  constexpr double kOfPolynomial = 8;
  constexpr double kOfStep = 2;
  const double radians = kPi * peak / fit.half_period;
  double sum = 0;
  for (size_t n = 1; n < fit.coefficients.size(); ++n) {
    const auto steps = static_cast<double>(std::min<size_t>(n, kMostTermsAtOnce));
    const double of_angle = 2 * radians * static_cast<double>(n);
    sum += std::abs(fit.coefficients[n]) *
           (of_angle + (kOfPolynomial + kOfStep) * (Square(steps) + 2 * steps));
  }
  // Both pixels have a phasor, and each has two parts.
  return 2 * std::sqrt(2.0) * sum * kRounding;
}

}  // namespace

ErrorBound FourierErrorBound(const ChannelSpec& spec, const CosineFit& fit, int local_range) {
  const Smoothing smoothing = SmoothingOf(spec.spatial);
  const double own_weight = spec.spatial(0, 0) * spec.range(0);
  // A weighted mean is furthest out when all neighbours are at one distance.
  double offset = 0;
  for (int d = 0; d <= local_range; ++d) {
    const double others = smoothing.mass * spec.range(d);
    offset = std::max(offset, d * others / (own_weight + others));
  }
  // The largest error of a range weight, and of its weighted difference.
  double fit_error = 0;
  double fit_pull = 0;
  double largest_diff = 0;
  for (int d = 0; d <= local_range; ++d) {
    const double error = std::abs(fit(d) - spec.range(d));
    fit_error = std::max(fit_error, error);
    fit_pull = std::max(fit_pull, error * (d + offset));
    largest_diff = std::max(largest_diff, spec.range(d) * (d + offset));
  }
  const auto in_levels = [&](double weighted_diff, double weight, double rounding) {
    if (weight >= own_weight) return kNoErrorBound;
    return std::min((weighted_diff / (own_weight - weight) + rounding) / spec.CountsPerLevel(),
                    kNoErrorBound);
  };

  // Each term is rounded in expanding it, in smoothing it and in summing the terms. The two sums
  // of the quotient are rounded apart, and their samples are measured from the middle of the range.
  double coefficients = 0;
  for (const double coefficient : fit.coefficients) coefficients += std::abs(coefficient);
  constexpr int kOperationsBesideSmoothing = 8;
  const double operations = smoothing.operations + kOperationsBesideSmoothing +
                            2 * static_cast<double>(fit.coefficients.size());
  const double sum_error = operations * kRounding * coefficients;
  const double phasor_error = PhasorError(fit, spec.Peak());
  const double weighted_diff =
      smoothing.magnitude *
          (fit_pull + phasor_error * (local_range + offset) + sum_error * (spec.Peak() + offset)) +
      smoothing.error * largest_diff;
  const double weight =
      smoothing.magnitude * (fit_error + phasor_error + sum_error) + smoothing.error;
  // A result that would pass for a hole moves one count further.
  const double rounding = 0.5 + (spec.invalid_value >= 0 ? 1 : 0) + 4 * kRounding * spec.Peak();
  return {in_levels(smoothing.mass * fit_pull, smoothing.mass * fit_error, 0),
          in_levels(weighted_diff, weight, rounding)};
}

}  // namespace bilateral
