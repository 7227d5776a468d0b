#include "core/cells/cell_grid.h"

#include <algorithm>
#include <cmath>

#include "core/arithmetic.h"
#include "core/tune.h"

namespace bilateral {
namespace {

int LargestUpTo(double limit, bool allow_threes) {
  int size = 1;
  while (2 * size <= limit && size < kLargestCell) size *= 2;
  const bool three_fits = allow_threes && size > 1 && size < kLargestCell && 1.5 * size <= limit;
  return three_fits ? size * 3 / 2 : size;
}

std::vector<double> GaussianTaps(double sigma, int radius) {
  std::vector<double> taps(radius + 1);
  for (int i = 0; i <= radius; ++i) taps[i] = std::exp(-Square(i / sigma) / 2);
  return taps;
}

double Variance(const std::vector<double>& taps) {
  double total = taps[0];
  double moment = 0;
  for (size_t i = 1; i < taps.size(); ++i) {
    total += 2 * taps[i];
    moment += 2 * taps[i] * Square(static_cast<double>(i));
  }
  return moment / total;
}

// A Gaussian on cells that, with their own blur, has the variance of the true window.
std::vector<double> CellGaussian(double sigma, int cell) {
  if (cell == 1) return GaussianTaps(sigma, static_cast<int>(std::ceil(3 * sigma)));
  const double wanted = RemainingVariance(sigma, cell);
  const int radius = static_cast<int>(std::ceil(3 * std::sqrt(wanted) - Tune("RTRIM", 0.6)));
  double width = std::sqrt(wanted);
  for (int round = 0; round < 6; ++round) {
    width *= std::sqrt(wanted / Variance(GaussianTaps(width, radius)));
  }
  return GaussianTaps(width, radius);
}

// The kernel's mean over the cell at (x, y).
double CellMean(const SpatialKernel& kernel, Size cell, int x, int y) {
  constexpr int kSamples = 4;
  const Size count = {std::min(cell.width, kSamples), std::min(cell.height, kSamples)};
  SpatialKernel fine = kernel;  // in units of half a sample
  fine.sigma_x *= 2.0 * count.width / cell.width;
  fine.sigma_y *= 2.0 * count.height / cell.height;
  double total = 0;
  for (int j = 1 - count.height; j < count.height; j += 2) {
    for (int i = 1 - count.width; i < count.width; i += 2) {
      total += fine(2 * count.width * x + i, 2 * count.height * y + j);
    }
  }
  return total / static_cast<double>(count.Area());
}

// The steepest change of a table's weight over a quarter of a sigma.
double Steepness(const std::vector<double>& table) {
  const size_t step = std::max<size_t>((table.size() - 1) / 12, 1);
  double steepest = table.back();  // the drop to zero
  for (size_t i = step; i < table.size(); ++i) {
    const double sigmas = 3.0 * static_cast<double>(step) / static_cast<double>(table.size() - 1);
    steepest = std::max(steepest, std::abs(table[i] - table[i - step]) * 0.25 / sigmas);
  }
  return steepest;
}

}  // namespace

Size CellOfAtMost(const SpatialKernel& kernel, double sigmas) {
  if (kernel.shape == SpatialShape::kBox) return {1, 1};
  // Beyond this many cells a side, smoothing would no longer take constant time.
  constexpr double kMostCellsPerSigma = 8;
  sigmas = std::max(sigmas, 2 / kMostCellsPerSigma);
  return {LargestUpTo(sigmas * kernel.sigma_x, false), LargestUpTo(sigmas * kernel.sigma_y, true)};
}

Size AccurateCell(const ChannelSpec& spec) {
  // A misplaced weight moves a pixel in proportion to the range sigma.
  const double levels = spec.range.Spread() / spec.CountsPerLevel();
  double sigmas = std::min(Tune("CMAX", 1.0), std::sqrt(Tune("CREF", 20) / std::min(levels, 80.0)));
  sigmas *= spec.ByQuality(1.4, 1.0, 0.45);
  if (spec.spatial.shape == SpatialShape::kCustom) {
    sigmas = std::min(sigmas / 2, 0.0625 / Steepness(spec.spatial.table));
  }
  return CellOfAtMost(spec.spatial, sigmas);
}

double RemainingVariance(double sigma, int cell) {
  const double window = Variance(GaussianTaps(sigma, static_cast<int>(std::ceil(3 * sigma))));
  const double summing = (Square(cell) - 1) / 12;
  const double interpolation = cell % 2 == 0 ? Square(cell) / 6 + 1.0 / 12 : (Square(cell) - 1) / 6;
  return (window - summing - interpolation) / Square(cell);
}

CellKernel::CellKernel(const SpatialKernel& kernel, Size cell) {
  if (kernel.shape == SpatialShape::kGaussian) {
    const std::vector<double> across = CellGaussian(kernel.sigma_x, cell.width);
    const std::vector<double> down = CellGaussian(kernel.sigma_y, cell.height);
    radius = {static_cast<int>(across.size()) - 1, static_cast<int>(down.size()) - 1};
    for (const double row : down) {
      for (const double column : across) weights.push_back(row * column);
    }
    return;
  }
  radius = {(kernel.RadiusX() + cell.width / 2) / cell.width,
            (kernel.RadiusY() + cell.height / 2) / cell.height};
  // Averaging, summing and interpolating add a third of a cell squared to the variance, which a
  // sixth of the second difference takes off again.
  const double sharpen_x = cell.width > 1 ? 1.0 / 6 : 0;
  const double sharpen_y = cell.height > 1 ? 1.0 / 6 : 0;
  const int columns = radius.width + 2;
  std::vector<double> means;
  for (int y = 0; y < radius.height + 2; ++y) {
    for (int x = 0; x < columns; ++x) means.push_back(CellMean(kernel, cell, x, y));
  }
  const auto mean = [&](int x, int y) { return means[std::abs(y) * columns + std::abs(x)]; };
  for (int y = 0; y <= radius.height; ++y) {
    for (int x = 0; x <= radius.width; ++x) {
      const double twice = 2 * mean(x, y);
      weights.push_back(std::max(0.0, mean(x, y) +
                                          sharpen_x * (twice - mean(x - 1, y) - mean(x + 1, y)) +
                                          sharpen_y * (twice - mean(x, y - 1) - mean(x, y + 1))));
    }
  }
}

}  // namespace bilateral
