#include "core/methods/fourier/cosine_fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/arithmetic.h"

namespace bilateral {
namespace {

constexpr int kMostTerms = 300;
constexpr int kMostPoints = 2048;

// A least-squares problem whose QR factors grow by one column at a time.
class LeastSquares {
 public:
  using Column = std::vector<double>;

  explicit LeastSquares(Column target) : residual_(std::move(target)) {}

  int Columns() const { return static_cast<int>(q_.size()); }
  double Error() const { return std::sqrt(Dot(residual_, residual_)); }

  void Add(Column column) {
    Column& r = r_.emplace_back();
    for (const Column& direction : q_) r.push_back(RemovePart(direction, column));
    r.push_back(std::sqrt(Dot(column, column)));
    for (double& value : column) value /= r.back();
    projections_.push_back(RemovePart(column, residual_));
    q_.push_back(std::move(column));
  }

  // A factor for each column.
  Column Solve() const {
    Column solution = projections_;
    for (int n = Columns() - 1; n >= 0; --n) {
      solution[n] /= r_[n][n];
      for (int m = 0; m < n; ++m) solution[m] -= r_[n][m] * solution[n];
    }
    return solution;
  }

 private:
  static double Dot(const Column& a, const Column& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  }

  // Takes from `column` its part along the unit vector `direction`, and returns that part's length.
  static double RemovePart(const Column& direction, Column& column) {
    const double part = Dot(direction, column);
    for (size_t i = 0; i < column.size(); ++i) column[i] -= part * direction[i];
    return part;
  }

  std::vector<Column> q_;
  std::vector<Column> r_;
  Column projections_;
  Column residual_;
};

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
