#include "tests/support/reference.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bilateral::test {
namespace {

double TableWeight(const std::vector<double>& table, double sigmas) {
  if (sigmas > 3) return 0;
  const double position = sigmas / 3 * static_cast<double>(table.size() - 1);
  const size_t below = std::min(static_cast<size_t>(position), table.size() - 2);
  return table[below] + (position - static_cast<double>(below)) * (table[below + 1] - table[below]);
}

double RangeWeight(const Settings& settings, double sigmas) {
  if (settings.range_kernel == RangeShape::kExponential) return std::exp(-sigmas);
  if (settings.range_kernel == RangeShape::kCustom) {
    return TableWeight(settings.range_table, sigmas);
  }
  return std::exp(-sigmas * sigmas / 2);
}

double SpatialWeight(const Settings& settings, double sigmas) {
  if (settings.spatial_kernel == SpatialShape::kBox) return 1;
  if (settings.spatial_kernel == SpatialShape::kCustom) {
    return TableWeight(settings.spatial_table, sigmas);
  }
  return std::exp(-sigmas * sigmas / 2);
}

int Radius(const Settings& settings, double sigma) {
  const bool box = settings.spatial_kernel == SpatialShape::kBox;
  return static_cast<int>(box ? std::round(sigma) : std::ceil(3 * sigma));
}

// The source index of every position from -radius to size + radius.
std::vector<int> MirroredIndices(int size, int radius) {
  std::vector<int> indices;
  for (int i = -radius; i < size + radius; ++i) {
    int index = size == 1 ? 0 : i;
    while (index < 0 || index >= size) index = index < 0 ? -index : 2 * (size - 1) - index;
    indices.push_back(index);
  }
  return indices;
}

}  // namespace

Reference::Reference(const Picture& input, const Settings& settings, int sub_x, int sub_y,
                     double max_taps) {
  const double sigma_x = settings.sigma_spatial / sub_x;
  const double sigma_y = settings.sigma_spatial / sub_y;
  const int radius_x = Radius(settings, sigma_x);
  const int radius_y = Radius(settings, sigma_y);
  std::vector<double> spatial;
  for (int y = -radius_y; y <= radius_y; ++y) {
    for (int x = -radius_x; x <= radius_x; ++x) {
      spatial.push_back(SpatialWeight(settings, std::hypot(x / sigma_x, y / sigma_y)));
    }
  }
  std::vector<double> range(input.Peak() + 1);
  for (int d = 0; d <= input.Peak(); ++d) {
    range[d] = RangeWeight(settings, d / (settings.sigma_range * input.Peak() / 255));
  }
  const std::vector<int> columns = MirroredIndices(input.width, radius_x);
  const std::vector<int> rows = MirroredIndices(input.height, radius_y);
  const bool identity = settings.sigma_spatial == 0 || settings.sigma_range == 0;

  const auto filter = [&](int x, int y) -> double {
    const int centre = input.At(x, y);
    if (identity || centre == settings.invalid_value) return centre;
    double sum = 0;
    double total = 0;
    const double* tap = spatial.data();
    for (int j = 0; j <= 2 * radius_y; ++j) {
      for (int i = 0; i <= 2 * radius_x; ++i, ++tap) {
        const int value = input.At(columns[x + i], rows[y + j]);
        if (value == settings.invalid_value) continue;
        const double weight = *tap * range[std::abs(value - centre)];
        sum += weight * value;
        total += weight;
      }
    }
    return sum / total;
  };

  const auto taps = static_cast<double>(input.samples.size() * spatial.size());
  auto step = static_cast<size_t>(std::ceil(taps / max_taps));
  while (std::gcd(step, static_cast<size_t>(input.width)) != 1) ++step;  // visit every column
  for (size_t i = 0; i < input.samples.size(); i += step) {
    positions_.push_back(i);
    values_.push_back(filter(static_cast<int>(i % input.width), static_cast<int>(i / input.width)));
  }
}

Score Reference::Compare(const Picture& output) const {
  double squares = 1e-20;
  double worst = 0;
  for (size_t i = 0; i < positions_.size(); ++i) {
    const double error = std::abs(output.samples[positions_[i]] - values_[i]) * 255 / output.Peak();
    squares += error * error;
    worst = std::max(worst, error);
  }
  return {10 * std::log10(255.0 * 255.0 * static_cast<double>(positions_.size()) / squares), worst};
}

}  // namespace bilateral::test
