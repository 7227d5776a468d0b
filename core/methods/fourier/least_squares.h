// A least-squares problem whose QR factors grow by one column at a time.
#ifndef BILATERAL_CORE_METHODS_FOURIER_LEAST_SQUARES_H_
#define BILATERAL_CORE_METHODS_FOURIER_LEAST_SQUARES_H_

#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

namespace bilateral {

class LeastSquares {
 public:
  using Column = std::vector<double>;

  explicit LeastSquares(Column target) : residual_(std::move(target)) {}

  int Columns() const { return static_cast<int>(q_.size()); }
  const Column& Residual() const { return residual_; }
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

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_FOURIER_LEAST_SQUARES_H_
