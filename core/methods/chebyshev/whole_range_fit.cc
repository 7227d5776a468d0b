// Only the ratio of a neighbour's weight to the pixel's own matters, and only as far as it moves
// the pixel. Fitting just that takes up to two powers fewer than a Chebyshev series.
#include <algorithm>
#include <cmath>

#include "core/methods/chebyshev/chebyshev.h"
#include "core/methods/error_budget.h"
#include "core/methods/least_squares.h"

namespace bilateral {
namespace {

// A pixel p among neighbours q, with the ratios of weights that keep the quality there.
struct Case {
  double p;
  double q;
  double middle;
  double tolerance;  // either way
  double gaussians;  // G(q) / G(p)
};

// The odds at which Move() gives `move`.
double OddsFor(double distance, double move) {
  return move < distance ? move / (distance - move) : HUGE_VAL;
}

// Negating both values changes nothing, so p is never negative.
std::vector<Case> Cases(const ChannelSpec& spec, double mu) {
  constexpr int kValues = 12;  // on each side of the middle
  const ErrorBudget budget(spec);
  const double mass = spec.spatial.Mass();
  std::vector<Case> cases;
  for (int i = 0; i <= kValues; ++i) {
    for (int j = -kValues; j <= kValues; ++j) {
      if (j == i) continue;
      const double p = 1.0 * i / kValues;
      const double q = 1.0 * j / kValues;
      const double distance = std::abs(q - p) * HalfRange(spec);
      double least = -HUGE_VAL;
      double most = 2;
      for (const double neighbours : {1.0, std::sqrt(mass), mass}) {
        const double move = Move(distance, neighbours * spec.range(distance));
        const double allowed = budget.ForWeights(neighbours);
        least = std::max(least, OddsFor(distance, move - allowed) / neighbours);
        most = std::min(most, OddsFor(distance, move + allowed) / neighbours);
      }
      cases.push_back(
          {p, q, (least + most) / 2, (most - least) / 2, std::exp(mu * (p * p - q * q) / 2)});
    }
  }
  return cases;
}

double Evaluate(const std::vector<double>& coefficients, double x) {
  double sum = 0;
  for (size_t n = coefficients.size(); n-- > 0;) sum = sum * x + coefficients[n];
  return sum;
}

}  // namespace

// With the series E, the ratio is E(p q) G(q) / (E(p p) G(p)). Times E(p p), which is near
// exp(mu p p), its error is linear in the coefficients. The first of those is 1.
std::vector<double> FitWholeRange(const ChannelSpec& spec) {
  // Beyond it, at a range sigma under 52, the powers cost more than any other filter.
  constexpr double kLargestMu = 6;
  constexpr int kHighestDegree = 12;
  const double mu = Square(HalfRange(spec) / spec.range.sigma);
  if (mu > kLargestMu) return {};
  const std::vector<Case> cases = Cases(spec, mu);
  const auto errors_of_power = [&](int n, double factor) {
    LeastSquares::Column errors;
    for (const Case& c : cases) {
      const double error = std::pow(c.p * c.q, n) * c.gaussians - std::pow(c.p * c.p, n) * c.middle;
      errors.push_back(factor * error / std::exp(mu * c.p * c.p) / c.tolerance);
    }
    return errors;
  };

  LeastSquares problem(errors_of_power(0, -1));
  for (int degree = 0; degree <= kHighestDegree; ++degree) {
    if (degree > 0) problem.Add(errors_of_power(degree, 1));
    std::vector<double> series = problem.Solve();
    series.insert(series.begin(), 1);
    const auto holds = [&](const Case& c) {
      const double ratio = Evaluate(series, c.p * c.q) / Evaluate(series, c.p * c.p) * c.gaussians;
      return std::abs(ratio - c.middle) <= c.tolerance;
    };
    if (std::all_of(cases.begin(), cases.end(), holds)) return series;
  }
  return {};
}

}  // namespace bilateral
