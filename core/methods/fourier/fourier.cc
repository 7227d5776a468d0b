#include "core/methods/fourier/fourier.h"

#include <algorithm>
#include <cmath>

#include "core/methods/fourier/local_range.h"

namespace bilateral {
namespace {

// To five significant bits, so that noise does not ask for a new fit on every frame.
int RoundedUpRange(int range) {
  int grain = 1;
  while (range > 32 * grain) grain *= 2;
  return RoundUp(std::max(range, 1), grain);
}

// On cells, a pixel draws on samples further away than the kernel's radius.
Size Reach(const CellGrid& grid) {
  const auto along = [](int radius, int cell) { return radius * cell + 3 * cell / 2 - 1; };
  return {along(grid.radius.width, grid.cell.width), along(grid.radius.height, grid.cell.height)};
}

}  // namespace

std::unique_ptr<Smoother> MakeFourierSmoother(const ChannelSpec& spec) {
  constexpr double kWidestExactSigma = 8;
  const SpatialKernel& kernel = spec.spatial;
  const bool exact = spec.quality == Quality::kHigh && kernel.shape == SpatialShape::kGaussian &&
                     std::max(kernel.sigma_x, kernel.sigma_y) <= kWidestExactSigma;
  return exact ? MakeSeparableSmoother(kernel, {1, 1}, spec.target) : MakeSmoother(spec);
}

FourierFilters::FourierFilters(const ChannelSpec& spec, double tolerance)
    : spec_(spec),
      // The errors of a whole window must not outweigh a lone pixel.
      tolerance_(tolerance > 0 ? tolerance : spec.ByQuality(1.0, 0.4, 0.04) / spec.spatial.Mass()),
      probe_(MakeLocalRangeProbe(Reach(MakeFourierSmoother(spec)->Grid()), spec.target)) {}

const FourierFilters::Fitted& FourierFilters::For(int local_range) {
  const int range = std::min(RoundedUpRange(local_range), spec_.Peak());
  const auto known = by_range_.find(range);
  if (known != by_range_.end()) return known->second;

  // A Gaussian cut off before it has died away has a corner, which costs many terms.
  const double reach =
      spec_.range.shape == RangeShape::kGaussian ? spec_.range.Reach(tolerance_) : 0;
  const int half_period =
      std::max(range, static_cast<int>(std::min<double>(reach, 4 * spec_.Peak())));
  const int spacing =
      std::max(static_cast<int>(std::min(spec_.CountsPerLevel(), spec_.range.sigma / 4)), 1);
  Fitted fitted;
  if (const std::optional<CosineFit> fit =
          FitCosines(spec_.range, half_period, spacing, tolerance_)) {
    fitted = {MakeFourierFilter(spec_, *fit), static_cast<int>(fit->coefficients.size()),
              FourierErrorBound(spec_, range, tolerance_) / spec_.CountsPerLevel()};
  }
  return by_range_.emplace(range, std::move(fitted)).first->second;
}

}  // namespace bilateral
