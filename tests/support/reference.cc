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

// A row or a column of a window.
struct Line {
  int index;   // in the picture
  int offset;  // from the window's first
  double weight;
};

// Those around `centre`. Where the kernel is a product of `weights` along the axes, the mirror
// images of a line are joined, so that no window is larger than the picture. Otherwise `weights` is
// empty.
std::vector<Line> Lines(const std::vector<int>& mirrored, int centre, int radius,
                        const std::vector<double>& weights) {
  std::vector<Line> lines;
  std::vector<int> places(mirrored.size(), -1);
  for (int offset = 0; offset <= 2 * radius; ++offset) {
    const int index = mirrored[centre + offset];
    if (weights.empty() || places[index] < 0) {
      places[index] = static_cast<int>(lines.size());
      lines.push_back({index, offset, 0});
    }
    lines[places[index]].weight += weights.empty() ? 1 : weights[offset];
  }
  return lines;
}

}  // namespace

Reference::Reference(const Picture& input, const Settings& settings, int sub_x, int sub_y,
                     double max_taps) {
  const double sigma_x = settings.sigma_spatial / sub_x;
  const double sigma_y = settings.sigma_spatial / sub_y;
  const int radius_x = Radius(settings, sigma_x);
  const int radius_y = Radius(settings, sigma_y);
  const bool separable = settings.spatial_kernel != SpatialShape::kCustom;
  std::vector<double> across;
  std::vector<double> down;
  std::vector<double> table;
  for (int x = -radius_x; separable && x <= radius_x; ++x)
    across.push_back(SpatialWeight(settings, x / sigma_x));
  for (int y = -radius_y; y <= radius_y; ++y) {
    if (separable) down.push_back(SpatialWeight(settings, y / sigma_y));
    for (int x = -radius_x; !separable && x <= radius_x; ++x) {
      table.push_back(SpatialWeight(settings, std::hypot(x / sigma_x, y / sigma_y)));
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
    const std::vector<Line> window_columns = Lines(columns, x, radius_x, across);
    for (const Line& row : Lines(rows, y, radius_y, down)) {
      for (const Line& column : window_columns) {
        const int value = input.At(column.index, row.index);
        if (value == settings.invalid_value) continue;
        const double spatial = separable ? row.weight * column.weight
                                         : table[row.offset * (2 * radius_x + 1) + column.offset];
        const double weight = spatial * range[std::abs(value - centre)];
        sum += weight * value;
        total += weight;
      }
    }
    return sum / total;
  };

  const auto side = [separable](int radius, int size) {
    return static_cast<double>(separable ? std::min(2 * radius + 1, size) : 2 * radius + 1);
  };
  const double taps = static_cast<double>(input.samples.size()) * side(radius_x, input.width) *
                      side(radius_y, input.height);
  size_t step = std::clamp<size_t>(input.samples.size() / kFewestJudged, 1,
                                   static_cast<size_t>(std::ceil(taps / max_taps)));
  while (std::gcd(step, static_cast<size_t>(input.width)) != 1) --step;  // visit every column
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
