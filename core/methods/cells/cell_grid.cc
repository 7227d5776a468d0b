#include "core/methods/cells/cell_grid.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/arithmetic.h"
#include "core/methods/error_model.h"

namespace bilateral {
namespace {

double Variance(const std::vector<double>& taps) {
  double total = taps[0];
  double moment = 0;
  for (size_t i = 1; i < taps.size(); ++i) {
    total += 2 * taps[i];
    moment += 2 * taps[i] * Square(static_cast<double>(i));
  }
  return moment / total;
}

// Cut off after `radius` taps, and widened to make up for it.
std::vector<double> FittedTaps(double variance, int radius) {
  if (radius == 1) return {1, variance / (2 * (1 - variance))};
  constexpr int kRounds = 6;
  double width = std::sqrt(variance);
  for (int round = 0; round < kRounds; ++round) {
    width *= std::sqrt(variance / Variance(GaussianTaps(width, radius)));
  }
  return GaussianTaps(width, radius);
}

// Whole cells, out to about where the true window ends.
int RadiusFor(double variance) {
  constexpr double kSigmas = 3.2;
  return std::max(static_cast<int>(kSigmas * std::sqrt(variance) - 0.5), 2);
}

// How much of each cell a box covers that ends `edge` cells from its centre.
std::vector<double> CellBox(double edge) {
  std::vector<double> taps = {1};
  for (int i = 1; i - 0.5 < edge; ++i) taps.push_back(std::min(edge - (i - 0.5), 1.0));
  return taps;
}

// The kernel's mean over the cell at (x, y).
double CellMean(const SpatialKernel& kernel, Size cell, int x, int y) {
  constexpr int kSamples = 16;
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

// The sigma of a Gaussian with the same mass and centre, in a table's sigmas, and at most 1.
double WidthOfTable(const SpatialKernel& kernel) {
  const double area = kernel.Mass() * kernel.table.front() / (kernel.sigma_x * kernel.sigma_y);
  return std::min(std::sqrt(area / (2 * kPi)), 1.0);
}

// By what share a pixel's weight on itself varies either way with its place in the cell. From the
// centre to the edge it falls from 1 to (1 + t) / 2, where t is the first tap beside the centre.
// For sides of 0.7 to 1.3 sigmas, that is near this cubic.
double OwnWeightError(const SpatialKernel& kernel, Size cell) {
  constexpr double kAtOneSigma = 0.155;
  const auto along = [](double sigma, int side) {
    return kAtOneSigma * std::pow(side / sigma, 3) * (1 - 1.0 / side);
  };
  return along(kernel.sigma_x, cell.width) + along(kernel.sigma_y, cell.height);
}

// The squared error on photos, in levels, of cells whose sides are one spatial sigma. It grows as
// the fourth power of the sides, and with the range sigma: faster toward a plain blur, and then no
// more. Fitted; `benchmark.py --only margins` shows what it leaves to spare.
double PlainCellPower(const ChannelSpec& spec) {
  constexpr double kPerLevel = 0.018;
  constexpr double kNearlyABlur = 100;
  constexpr double kPlainBlur = 1000;
  const double spread = spec.range.Spread() / spec.CountsPerLevel();
  return kPerLevel * std::min(spread * std::max(spread / kNearlyABlur, 1.0), kPlainBlur);
}

// The longest side, in sigmas, at which enough cells still sample the kernel.
double LongestSide(const ChannelSpec& spec) {
  // At 1.5, summing and interpolating supply over half of the variance; 4 / 3 admits cells of 4 at
  // a sigma of 3; at 0.75, OwnWeightError() is under 7% an axis.
  const double gaussian = spec.ByQuality(1.5, 1.34, 0.75);
  constexpr double kShareForTables = 0.4;
  if (spec.spatial.shape == SpatialShape::kGaussian) return gaussian;
  return std::min(SmoothnessOfTable(spec.spatial), gaussian * kShareForTables);
}

}  // namespace

Size AccurateCell(const ChannelSpec& spec) {
  const SpatialKernel& kernel = spec.spatial;
  const ErrorModel model(spec);
  const double budget = Square(model.plain_cells / model.level) / PlainCellPower(spec);
  const double own_weight_limit = model.plain_pixel / model.OffsetPerOwnWeight();
  const auto error = [longest = LongestSide(spec)](int side, double sigma) {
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

std::vector<double> GaussianTaps(double sigma, int radius) {
  std::vector<double> taps(radius + 1);
  for (int i = 0; i <= radius; ++i) taps[i] = std::exp(-Square(i / sigma) / 2);
  return taps;
}

double WindowVariance(double sigma) {
  return Variance(GaussianTaps(sigma, static_cast<int>(std::ceil(3 * sigma))));
}

std::vector<double> TapsOfVariance(double variance, int more_taps) {
  constexpr double kWidestThreeTaps = 0.4;  // the next would weigh 1% of the centre
  return FittedTaps(variance, (variance <= kWidestThreeTaps ? 1 : RadiusFor(variance)) + more_taps);
}

double SmoothnessOfTable(const SpatialKernel& kernel) {
  // A cone's, whose corners are the mildest that a table can have. It counts as a Gaussian.
  constexpr double kConeSteepness = 0.25 / 3;
  // Cells under this share of a kernel's width would no longer smooth it in constant time.
  constexpr double kLeastShareOfWidth = 0.25;
  const double width = WidthOfTable(kernel);
  return std::clamp(kConeSteepness / Steepness(kernel.table), kLeastShareOfWidth * width, width);
}

double RemainingVariance(double sigma, int cell) {
  const double summing = (Square(cell) - 1) / 12;
  const double interpolation = cell % 2 == 0 ? Square(cell) / 6 + 1.0 / 12 : (Square(cell) - 1) / 6;
  return (WindowVariance(sigma) - summing - interpolation) / Square(cell);
}

CellKernel::CellKernel(const SpatialKernel& kernel, Size cell) {
  constexpr double kBlur = 1.0 / 12 + 1.0 / 6;
  // With the cells' own blur, a Gaussian has the variance of the true window.
  const auto along = [](double sigma, int side) {
    if (side == 1) return GaussianTaps(sigma, static_cast<int>(std::ceil(3 * sigma)));
    return FittedTaps(RemainingVariance(sigma, side), RadiusFor(RemainingVariance(sigma, side)));
  };
  if (kernel.shape == SpatialShape::kCustom) {
    SetTable(kernel, cell, kBlur, kBlur);
  } else {
    SetProduct(along(kernel.sigma_x, cell.width), along(kernel.sigma_y, cell.height));
  }
}

CellKernel::CellKernel(const SpatialKernel& kernel, Size cell, double blur_x, double blur_y) {
  const auto along = [&kernel](double sigma, int side, double blur) {
    if (kernel.shape == SpatialShape::kGaussian) {
      return TapsOfVariance(WindowVariance(sigma) / Square(side) - blur, 0);
    }
    // A box's variance is a third of its edge squared.
    return CellBox(std::sqrt(Square((std::round(sigma) + 0.5) / side) - 3 * blur));
  };
  if (kernel.shape == SpatialShape::kCustom) {
    SetTable(kernel, cell, blur_x, blur_y);
  } else {
    SetProduct(along(kernel.sigma_x, cell.width, blur_x),
               along(kernel.sigma_y, cell.height, blur_y));
  }
}

double CellKernel::Total() const {
  double total = 0;
  for (int y = -radius.height; y <= radius.height; ++y) {
    for (int x = -radius.width; x <= radius.width; ++x) total += At(std::abs(x), std::abs(y));
  }
  return total;
}

void CellKernel::SetProduct(const std::vector<double>& across, const std::vector<double>& down) {
  radius = {static_cast<int>(across.size()) - 1, static_cast<int>(down.size()) - 1};
  for (const double row : down) {
    for (const double column : across) weights.push_back(row * column);
  }
}

void CellKernel::SetTable(const SpatialKernel& kernel, Size cell, double blur_x, double blur_y) {
  radius = {(kernel.RadiusX() + cell.width / 2) / cell.width,
            (kernel.RadiusY() + cell.height / 2) / cell.height};
  // Averaging adds a twelfth to the variance. A second difference takes off twice its factor.
  const double sharpen_x = cell.width > 1 ? (blur_x + 1.0 / 12) / 2 : 0;
  const double sharpen_y = cell.height > 1 ? (blur_y + 1.0 / 12) / 2 : 0;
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
