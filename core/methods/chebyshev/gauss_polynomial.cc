#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/base/arithmetic.h"
#include "core/methods/chebyshev/chebyshev.h"

namespace bilateral {
namespace {

// The modified Bessel function of the first kind, over mu^order. libc++ has no std::cyl_bessel_i.
double ScaledBessel(int order, double mu) {
  double term = 1;
  for (int k = 1; k <= order; ++k) term /= 2 * k;
  double sum = term;
  for (int k = 1; term > 1e-17 * sum; ++k) {
    term *= Square(mu / 2) / (k * (k + order));
    sum += term;
  }
  return sum;
}

// The range weight that a series gives, for p and q in sigmas from the centre.
double SeriesWeight(const std::vector<double>& coefficients, double p, double q) {
  double power = 0;
  for (size_t n = coefficients.size(); n-- > 0;) power = power * p * q + coefficients[n];
  return power * std::exp(-(p * p + q * q) / 2);
}

// The largest error in a range weight, for pixels up to `half` and samples up to `reach` from the
// centre, in sigmas. Only their product's sign matters, so the pixels lie on one side.
double WeightError(const std::vector<double>& coefficients, double half, double reach) {
  constexpr int kPixels = 3;
  constexpr int kSamples = 24;  // on each side
  double largest = 0;
  for (int i = 0; i <= kPixels; ++i) {
    for (int j = -kSamples; j <= kSamples; ++j) {
      const double p = half * i / kPixels;
      const double q = reach * j / kSamples;
      const double weight = SeriesWeight(coefficients, p, q);
      largest = std::max(largest, std::abs(weight - std::exp(-Square(p - q) / 2)));
    }
  }
  return largest;
}

// The coefficients for windows of `window` counts, if any keep spec.quality.
std::optional<std::vector<double>> TolerableSeries(const ChannelSpec& spec, int window,
                                                   int degree) {
  // Beyond them, the coefficients and the floats lose their digits.
  constexpr double kLargestMu = 20;
  constexpr double kWidestHalf = 4.5;
  // By what share of its own weight a whole window may be wrong for a lone pixel. A window counts
  // as that of a spatial sigma of 2 at least, as smaller ones average less.
  constexpr double kLeastMass = 25;
  const double tolerance =
      spec.ByQuality(0.15, 0.06, 0.003) / std::max(spec.spatial.Mass(), kLeastMass);
  const double half = (window - 1) / 2.0 / spec.range.sigma;
  const double reach =
      std::min(half + spec.RangeReach() / spec.range.sigma, spec.Peak() / spec.range.sigma - half);
  if (half > kWidestHalf) return std::nullopt;
  // Where p * q is largest, the samples' own Gaussian hides the series' error. An interval that
  // leaves them out is therefore better.
  for (const double share : {0.2, 0.3, 0.45, 0.7}) {
    std::vector<double> series =
        ChebyshevCoefficients(std::min(share * half * reach, kLargestMu), degree);
    // Windows of one count are exact.
    if (window == 1 || WeightError(series, half, reach) <= tolerance) return series;
  }
  return std::nullopt;
}

// With the fewest windows.
GaussPolynomial WidestPolynomial(const ChannelSpec& spec, int degree) {
  const int values = spec.Peak() + 1;
  GaussPolynomial best = {1, spec.RangeReach(), *TolerableSeries(spec, 1, degree)};
  int too_few = 0;
  int enough = values;
  while (enough - too_few > 1) {
    // The count may be anywhere from 1 to 65536, so the search halves its logarithm.
    const int count =
        std::clamp(static_cast<int>(std::sqrt((too_few + 1.0) * enough)), too_few + 1, enough - 1);
    const int window = DivideUp(values, count);
    std::optional<std::vector<double>> series = TolerableSeries(spec, window, degree);
    (series ? enough : too_few) = count;
    if (series) best = {window, best.reach, std::move(*series)};
  }
  return best;
}

}  // namespace

// exp(x) = I_0(mu) + 2 * sum of I_n(mu) * T_n(x / mu). The recurrence is for mu^n * T_n(x / mu),
// which stays finite as mu goes to 0.
std::vector<double> ChebyshevCoefficients(double mu, int degree) {
  std::vector<double> sum(degree + 1);
  std::vector<double> previous(degree + 2);
  std::vector<double> current(degree + 2);
  current[0] = 1;
  for (int n = 0; n <= degree; ++n) {
    const double twice = n == 0 ? 1 : 2;
    const double weight = twice * ScaledBessel(n, mu);
    for (int i = 0; i <= n; ++i) sum[i] += weight * current[i];
    for (int i = 0; i <= n + 1; ++i) {
      previous[i] = (i > 0 ? twice * current[i - 1] : 0) - Square(mu) * previous[i];
    }
    previous.swap(current);
  }
  return sum;
}

GaussPolynomial FitGaussPolynomial(const ChannelSpec& spec, int degree) {
  if (degree > 0) return WidestPolynomial(spec, degree);
  // A window's Gaussian and its passes over the pixels cost about as much as this many powers.
  constexpr int kOverhead = 8;
  GaussPolynomial best;
  int best_cost = INT32_MAX;
  // A window has degree + 2 components, and these fill whole vectors of four.
  for (const int candidate : {2, 6, 10, 14, 18, 22}) {
    GaussPolynomial polynomial = WidestPolynomial(spec, candidate);
    const int cost = DivideUp(spec.Peak() + 1, polynomial.window) * (candidate + kOverhead);
    if (cost >= best_cost) continue;
    best = std::move(polynomial);
    best_cost = cost;
  }
  return best;
}

}  // namespace bilateral
