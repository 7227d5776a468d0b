#include "core/methods/kernels.h"

#include <algorithm>
#include <cmath>

#include "core/base/arithmetic.h"

namespace bilateral {
namespace {

constexpr double kSigmasPerTable = 3;

double TableWeight(const std::vector<double>& table, double sigmas) {
  if (sigmas > kSigmasPerTable) return 0;
  const double position = sigmas / kSigmasPerTable * static_cast<double>(table.size() - 1);
  const size_t below = std::min(static_cast<size_t>(position), table.size() - 2);
  return table[below] + (position - static_cast<double>(below)) * (table[below + 1] - table[below]);
}

int Radius(SpatialShape shape, double sigma) {
  return static_cast<int>(shape == SpatialShape::kBox ? std::round(sigma) : std::ceil(3 * sigma));
}

}  // namespace

double RangeKernel::operator()(double counts) const {
  const double sigmas = std::abs(counts) / sigma;
  if (shape == RangeShape::kCustom) return TableWeight(table, sigmas);
  return std::exp(shape == RangeShape::kGaussian ? -Square(sigmas) / 2 : -sigmas);
}

double RangeKernel::Reach(double weight) const {
  if (shape == RangeShape::kCustom) return kSigmasPerTable * sigma;
  const double decay = -std::log(std::min(weight, 0.5));
  return sigma * (shape == RangeShape::kGaussian ? std::sqrt(2 * decay) : decay);
}

double RangeKernel::Spread() const {
  if (shape == RangeShape::kGaussian) return sigma;
  return sigma * (shape == RangeShape::kExponential ? 2 : 1.5);
}

RangeKernel RangeKernel::BeforeSharing(double step) const {
  if (shape != RangeShape::kGaussian) return *this;
  return {shape, std::sqrt(Square(sigma) - (Square(step) - 1) / 6), {}};
}

double SpatialKernel::operator()(int x, int y) const {
  if (shape == SpatialShape::kBox) return 1;
  const double squared = Square(x / sigma_x) + Square(y / sigma_y);
  return shape == SpatialShape::kCustom ? TableWeight(table, std::sqrt(squared))
                                        : std::exp(-squared / 2);
}

int SpatialKernel::RadiusX() const { return Radius(shape, sigma_x); }
int SpatialKernel::RadiusY() const { return Radius(shape, sigma_y); }

double SpatialKernel::Mass() const {
  if (shape == SpatialShape::kBox) return Taps();
  if (shape == SpatialShape::kGaussian) {
    const auto along = [](double sigma) { return std::max(1.0, std::sqrt(2 * kPi) * sigma); };
    return along(sigma_x) * along(sigma_y);
  }
  double rings = 0;
  const double spacing = kSigmasPerTable / static_cast<double>(table.size() - 1);
  for (size_t i = 1; i < table.size(); ++i) {
    rings += (table[i - 1] + table[i]) / 2 * 2 * kPi * (static_cast<double>(i) - 0.5);
  }
  return std::max(1.0, rings * Square(spacing) * sigma_x * sigma_y / table.front());
}

double ChannelSpec::NegligibleOffset() const {
  return std::min(CountsPerLevel() / 2, range.sigma / 20) * ByQuality(2.0, 1.0, 0.25);
}

double ChannelSpec::RangeReach() const {
  const double tolerated = NegligibleOffset();
  const double mass = spatial.Mass();
  // The pixel moves by mass * weight * distance; one refinement of the distance is enough.
  const double guess = range.Reach(tolerated / (mass * 4 * range.sigma));
  return std::min<double>(range.Reach(tolerated / (mass * guess)), RangePeak());
}

}  // namespace bilateral
