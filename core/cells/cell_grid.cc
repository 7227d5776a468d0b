#include "core/cells/cell_grid.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/arithmetic.h"

namespace bilateral {
namespace {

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
  const int radius = std::max(static_cast<int>(3.2 * std::sqrt(wanted) - 0.5), 2);
  double width = std::sqrt(wanted);
  for (int round = 0; round < 6; ++round) {
    width *= std::sqrt(wanted / Variance(GaussianTaps(width, radius)));
  }
  return GaussianTaps(width, radius);
}

// How much of each cell a box covers.
std::vector<double> CellBox(int radius, int cell) {
  const double edge = (radius + 0.5) / cell;
  std::vector<double> taps = {1};
  for (int i = 1; i - 0.5 < edge; ++i) taps.push_back(std::min(edge - (i - 0.5), 1.0));
  return taps;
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

double OwnWeightError(const SpatialKernel& kernel, Size cell) {
  if (kernel.shape == SpatialShape::kBox) return 0;
  const auto along = [](double sigma, int side) {
    return side > 1 ? 0.155 * std::pow(side / sigma, 3) * (1 - 1.0 / side) : 0;  // measured
  };
  return along(kernel.sigma_x, cell.width) + along(kernel.sigma_y, cell.height);
}

Size AccurateCell(const ChannelSpec& spec) {
  const SpatialKernel& kernel = spec.spatial;
  // Measured on photos: the squared error grows as the range sigma, times the mean of the fourth
  // powers of a cell's sides in spatial sigmas.
  // Toward a plain blur it grows faster, and then no more.
  const double spread = spec.range.Spread() / spec.CountsPerLevel();
  const double levels = std::min(spread * std::max(spread / 100, 1.0), 1000.0);
  // Wide windows leave more pixels alone in their range, and there smaller cells cost little.
  const double caution =
      std::sqrt(std::clamp(std::min(kernel.sigma_x, kernel.sigma_y) / 8, 1.0, 4.0));
  const double budget =
      spec.ByQuality(85.0, 28.0, std::clamp(130 / levels, 1.3, 3.5)) / levels / caution;
  double longest = spec.ByQuality(1.5, 1.34, 0.75);  // beyond it, too few cells sample the kernel
  if (kernel.shape == SpatialShape::kCustom) {
    // Cells under a quarter of the kernel's width would no longer smooth it in constant time.
    const double area = kernel.Mass() * kernel.table.front() / (kernel.sigma_x * kernel.sigma_y);
    const double width = std::min(std::sqrt(area / (2 * kPi)), 1.0);
    longest = std::clamp(0.0625 / Steepness(kernel.table), width / 4, longest / 2.5);
  }
  if (kernel.shape == SpatialShape::kBox) {
    // Cells blur the box's edge, which can move a pixel by half the range sigma.
    if (levels > spec.ByQuality(HUGE_VAL, 14.0, 0.0)) return {1, 1};
    longest /= std::sqrt(std::max(levels, 10.0));
  }
  // A lone pixel this far from its neighbours weighs as much as they all do, and an error in its
  // own weight moves it by a quarter of that share of the distance.
  const double lone_levels =
      std::min(spec.range.Reach(1 / kernel.Mass()) / spec.CountsPerLevel(), 255.0);
  const double beside_other_errors = 4.9 - std::clamp(levels - 40, 0.0, 60.0) / 25;
  const double own_weight_limit =
      spec.ByQuality(HUGE_VAL, beside_other_errors, 2.5) * 4 / lone_levels;
  const auto error = [longest](int side, double sigma) {
    if (side == 1) return 0.0;
    return side <= longest * sigma ? std::pow(side / sigma, 4) / 2 : HUGE_VAL;
  };
  Size best = {1, 1};
  for (int width = 1; width <= kLargestCell; width *= 2) {
    for (const int height : {1, 2, 3, 4, 6, 8, 12, 16, 24, kLargestCell}) {
      const Size cell = {width, height};
      if (error(width, kernel.sigma_x) + error(height, kernel.sigma_y) > budget) continue;
      if (OwnWeightError(kernel, cell) > own_weight_limit) continue;
      // A side of one pixel rules out the fastest kernels.
      const auto rank = [](Size size) {
        return std::pair(std::min({size.width, size.height, 2}), size.Area());
      };
      if (rank(cell) >= rank(best)) best = cell;
    }
  }
  return best;
}

double RemainingVariance(double sigma, int cell) {
  const double window = Variance(GaussianTaps(sigma, static_cast<int>(std::ceil(3 * sigma))));
  const double summing = (Square(cell) - 1) / 12;
  const double interpolation = cell % 2 == 0 ? Square(cell) / 6 + 1.0 / 12 : (Square(cell) - 1) / 6;
  return (window - summing - interpolation) / Square(cell);
}

CellKernel::CellKernel(const SpatialKernel& kernel, Size cell) {
  if (kernel.shape != SpatialShape::kCustom) {
    const bool box = kernel.shape == SpatialShape::kBox;
    const std::vector<double> across =
        box ? CellBox(kernel.RadiusX(), cell.width) : CellGaussian(kernel.sigma_x, cell.width);
    const std::vector<double> down =
        box ? CellBox(kernel.RadiusY(), cell.height) : CellGaussian(kernel.sigma_y, cell.height);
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
