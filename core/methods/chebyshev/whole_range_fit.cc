// Only the ratio of a neighbour's weight to the pixel's own matters, and only as far as it moves
// the pixel. Fitting just that takes up to two powers fewer than a Chebyshev series.
#include <algorithm>
#include <cmath>
#include <numeric>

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

// With the series E, the ratio is E(p q) G(q) / (E(p p) G(p)). Times E(p p), which is near
// exp(mu p p), its error is linear in the coefficients. This is power n's part, in tolerances.
LeastSquares::Column ErrorsOfPower(const std::vector<Case>& cases, double mu, int n) {
  LeastSquares::Column errors;
  for (const Case& c : cases) {
    const double error = std::pow(c.p * c.q, n) * c.gaussians - std::pow(c.p * c.p, n) * c.middle;
    errors.push_back(error / std::exp(mu * c.p * c.p) / c.tolerance);
  }
  return errors;
}

// A series of these powers that starts with 1 and serves every case, or none. Lawson's algorithm:
// least squares, in which the worst cases count for more in each round.
std::vector<double> FitSeries(const std::vector<Case>& cases,
                              const std::vector<LeastSquares::Column>& powers) {
  constexpr int kRounds = 8;
  std::vector<double> emphasis(cases.size(), 1);
  const auto emphasised = [&](LeastSquares::Column column, double sign) {
    for (size_t i = 0; i < column.size(); ++i) column[i] *= sign * emphasis[i];
    return column;
  };
  for (int round = 0; round < kRounds; ++round) {
    LeastSquares problem(emphasised(powers[0], -1));
    for (size_t n = 1; n < powers.size(); ++n) problem.Add(emphasised(powers[n], 1));
    // No series has a worst error below this weighted mean.
    const double weight =
        std::inner_product(emphasis.begin(), emphasis.end(), emphasis.begin(), 0.0);
    if (Square(problem.Error()) > weight) break;
    std::vector<double> series = problem.Solve();
    series.insert(series.begin(), 1);
    bool serves = true;
    for (size_t i = 0; i < cases.size(); ++i) {
      const Case& c = cases[i];
      const double ratio = Evaluate(series, c.p * c.q) / Evaluate(series, c.p * c.p) * c.gaussians;
      const double error = std::abs(ratio - c.middle) / c.tolerance;
      serves = serves && error <= 1;
      emphasis[i] *= std::sqrt(error);
    }
    if (serves) return series;
  }
  return {};
}

}  // namespace

std::vector<double> FitWholeRange(const ChannelSpec& spec) {
  // Beyond it, at a range sigma under 52, the powers cost more than any other filter.
  constexpr double kLargestMu = 6;
  constexpr int kHighestDegree = 12;
  const double mu = Square(HalfRange(spec) / spec.range.sigma);
  if (mu > kLargestMu) return {};
  const std::vector<Case> cases = Cases(spec, mu);
  std::vector<LeastSquares::Column> powers;
  std::vector<double> series;
  for (int n = 0; n <= kHighestDegree && series.empty(); ++n) {
    powers.push_back(ErrorsOfPower(cases, mu, n));
    series = FitSeries(cases, powers);
  }
  return series;
}

}  // namespace bilateral
