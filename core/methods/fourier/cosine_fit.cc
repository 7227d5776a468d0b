#include "core/methods/fourier/cosine_fit.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/arithmetic.h"
#include "core/methods/fourier/least_squares.h"

namespace bilateral {
namespace {

constexpr int kMostTerms = 300;
constexpr int kMostPoints = 2048;

}  // namespace

std::optional<CosineFit> FitCosines(const RangeKernel& kernel, int half_period, int spacing,
                                    double tolerance) {
  const int intervals = DivideUp(half_period, spacing);
  if (intervals >= kMostPoints) return std::nullopt;
  LeastSquares::Column column(intervals + 1);
  for (int i = 0; i <= intervals; ++i) column[i] = kernel(i * spacing);
  LeastSquares problem(column);
  do {
    if (problem.Columns() == kMostTerms) return std::nullopt;
    for (int i = 0; i <= intervals; ++i) {
      column[i] = std::cos(kPi * problem.Columns() * i / intervals);
    }
    problem.Add(column);
  } while (problem.Error() > tolerance && problem.Columns() <= intervals);
  return CosineFit{static_cast<double>(intervals * spacing), problem.Solve()};
}

// Clenshaw's recurrence.
double CosineFit::operator()(double counts) const {
  const double cosine = std::cos(kPi * counts / half_period);
  double sum = 0;
  double later = 0;
  for (size_t n = coefficients.size() - 1; n > 0; --n) {
    later = std::exchange(sum, coefficients[n] + 2 * cosine * sum - later);
  }
  return coefficients[0] + cosine * sum - later;
}

double LargestError(const CosineFit& fit, const RangeKernel& kernel, int range) {
  double largest = 0;
  for (int d = 0; d <= range; ++d) largest = std::max(largest, std::abs(fit(d) - kernel(d)));
  return largest;
}

}  // namespace bilateral
