#include "core/methods/cells/separable_terms.h"

#include <algorithm>
#include <cmath>

namespace bilateral {

// Gaussian elimination with full pivoting: each term removes the row and the column of the largest
// remaining weight, so the sum becomes exact after as many terms as there are rows.
std::vector<SeparableTerm> SeparableTerms(const CellKernel& kernel) {
  constexpr double kRelativeError = 0.004;
  const int columns = kernel.radius.width + 1;
  const int rows = kernel.radius.height + 1;
  std::vector<double> rest = kernel.weights;
  const auto largest = [&rest] {
    return std::max_element(rest.begin(), rest.end(),
                            [](double a, double b) { return std::abs(a) < std::abs(b); });
  };
  const double tolerated = kRelativeError * *largest();
  std::vector<SeparableTerm> terms;
  do {
    const auto pivot = static_cast<int>(largest() - rest.begin());
    const std::vector<double> before = rest;
    SeparableTerm& term = terms.emplace_back();
    const auto across = [&](int x) { return before[pivot - pivot % columns + x]; };
    const auto down = [&](int y) { return before[y * columns + pivot % columns] / before[pivot]; };
    for (int x = 0; x < columns; ++x) term.across.push_back(static_cast<float>(across(x)));
    for (int y = 0; y < rows; ++y) {
      term.down.push_back(static_cast<float>(down(y)));
      for (int x = 0; x < columns; ++x) rest[y * columns + x] -= down(y) * across(x);
    }
  } while (std::abs(*largest()) > tolerated &&
           static_cast<int>(terms.size()) < std::min(rows, columns));
  return terms;
}

double Magnitude(const std::vector<float>& taps) {
  double sum = 0;
  for (size_t i = 0; i < taps.size(); ++i) sum += (i > 0 ? 2 : 1) * std::abs(taps[i]);
  return sum;
}

std::vector<int16_t> FixedTaps(const std::vector<float>& taps, double scale) {
  std::vector<int16_t> words(taps.size());
  for (size_t i = 0; i < taps.size(); ++i)
    words[i] = static_cast<int16_t>(taps[i] * scale * INT16_MAX);
  return words;
}

}  // namespace bilateral
