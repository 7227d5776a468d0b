#include <algorithm>
#include <cmath>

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

// The largest error of the cut series.
double SeriesError(double mu, int degree) {
  constexpr int kTermsThatMatter = 8;
  double error = 0;
  for (int n = degree + 1; n <= degree + kTermsThatMatter; ++n) {
    error += 2 * ScaledBessel(n, mu) * std::pow(mu, n);
  }
  return error;
}

double Mu(const ChannelSpec& spec, int window) {
  const double half = (window - 1) / 2.0;
  return half * std::min(half + spec.RangeReach(), spec.Peak() - half) / Square(spec.range.sigma);
}

// The fewest windows whose error is tolerable. Windows of one count are exact.
int WindowCount(const ChannelSpec& spec, int degree) {
  constexpr double kLargestMu = 20;  // beyond it, the coefficients lose their digits
  const double tolerance = spec.ByQuality(0.3, 0.1, 0.01) / std::max(spec.spatial.Mass(), 25.0);
  const int values = spec.Peak() + 1;
  int too_few = 0;
  int enough = values;
  while (enough - too_few > 1) {
    const int count = (too_few + enough) / 2;
    const double mu = Mu(spec, DivideUp(values, count));
    (mu <= kLargestMu && SeriesError(mu, degree) <= tolerance ? enough : too_few) = count;
  }
  return enough;
}

int CheapestDegree(const ChannelSpec& spec) {
  constexpr int kHighest = 24;
  constexpr int kOverhead = 8;  // of a window, in components
  int best = 0;
  int best_cost = INT32_MAX;
  for (int degree = 1; degree <= kHighest; ++degree) {
    const int cost = WindowCount(spec, degree) * (degree + kOverhead);
    if (cost < best_cost) {
      best = degree;
      best_cost = cost;
    }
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
  if (degree == 0) degree = CheapestDegree(spec);
  const int window = DivideUp(spec.Peak() + 1, WindowCount(spec, degree));
  return {window, spec.RangeReach(), ChebyshevCoefficients(Mu(spec, window), degree)};
}

}  // namespace bilateral
