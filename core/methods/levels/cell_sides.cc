#include "core/methods/levels/cell_sides.h"

#include <algorithm>
#include <cmath>

#include "core/methods/cells/cell_grid.h"
#include "core/methods/levels/bin_kernel.h"

namespace bilateral {
namespace {

// An offset is convex in the shares of two values, so between nodes it comes out too large. On the
// worst stripes, a share varies between nodes by (side / sigma)^2 / (3 e pi^2), as a variance. For
// sides of one sigma, that moves pixels as far as weights do that are 5% larger.
struct Convexity {
  Convexity(const ChannelSpec& spec, const ErrorModel& model, double side_in_sigmas) {
    if (spec.Guided()) return;
    constexpr double kAtOneSigma = 0.05;
    const double per_correction = model.offset_per_share / 4;
    const double excess = kAtOneSigma * Square(side_in_sigmas);
    // On fine stripes the correction itself is error, so it is capped.
    bias_correction = std::min(excess, model.correction / per_correction);
    error = per_correction * (excess - bias_correction);
  }

  double bias_correction = 0;  // for a KernelTrim
  double error = 0;            // what that leaves, in counts
};

// Cells blur the rim over twice their side. On a busy photo the error is this many range sigmas,
// times the power 1.5 of a side over the radius; the two axes' powers average.
double BoxError(const ChannelSpec& spec, double sides_to_rim) {
  constexpr double kRimError = 0.22;
  constexpr double kWidestSpread = 255;  // levels; no picture has more contrast to let in
  return kRimError * std::min(spec.range.Spread(), kWidestSpread * spec.CountsPerLevel()) /
         std::pow(sides_to_rim, 1.5);
}

// Appends `axis` if it serves a kernel of `sigma` along it.
void TrySide(const ChannelSpec& spec, const ErrorModel& model, TentAxis axis, double sigma,
             std::vector<CellSide>& sides) {
  const SpatialKernel& kernel = spec.spatial;
  const bool short_runs = 2 * axis.run <= std::max(axis.side, 4);
  if (kernel.shape == SpatialShape::kBox) {
    const double sides_to_rim = std::round(sigma) / axis.side;
    const double error = BoxError(spec, sides_to_rim);
    constexpr double kFewestSidesToRim = 3;
    if (sides_to_rim >= kFewestSidesToRim && error <= std::sqrt(2) * model.total && short_runs) {
      sides.push_back({axis, static_cast<int>(std::ceil(sides_to_rim - 0.5)), error});
    }
    return;
  }
  const bool table = kernel.shape == SpatialShape::kCustom;
  const int table_radius = (static_cast<int>(3 * sigma) + axis.side / 2) / axis.side;
  const double per_leak = ErrorPerLeak(spec, model);
  const GaussianOnAxis gaussian(axis, table ? sigma * SmoothnessOfTable(kernel) : sigma,
                                std::sqrt(Square(model.total) - Square(model.bins)) / per_leak);
  const Convexity convexity(spec, model, axis.side / sigma);
  double error = std::hypot(per_leak * gaussian.CellLeak(), convexity.error);
  // Cells bias stripes in the same direction as bins, so at `high` they get the same share.
  const bool strict = spec.quality == Quality::kHigh && BoundsLonePixels(spec);
  if (error > model.total || (strict && convexity.error > model.bins)) return;
  // A guide's sums exist only for runs of two pixels or more.
  if (!spec.Guided() || axis.run > 2) error = std::max(error, per_leak * gaussian.RunLeak());
  if (error > model.total) return;
  const int radius = table ? table_radius : static_cast<int>(gaussian.Taps().size()) - 1;
  sides.push_back(
      {axis, radius, error, convexity.bias_correction, gaussian.OwnWeight(), gaussian.Taps()});
}

// The splat takes exact tents up to this side, and runs from there on.
constexpr int kLargestExactSide = 8;

}  // namespace

std::vector<CellSide> CellSides(const ChannelSpec& spec, const ErrorModel& model, bool across) {
  const double sigma = across ? spec.spatial.sigma_x : spec.spatial.sigma_y;
  std::vector<CellSide> sides;
  int longest = 0;
  for (const int side : {kLargestSide, 48, 32, 24, 16, 12, 8, 6, 4, 3, 2}) {
    if (across && (side & (side - 1)) != 0) continue;
    // Far smaller cells than those that serve only add work.
    if (4 * side <= longest && side < kLargestExactSide) break;
    if (side > 2 * sigma) continue;
    for (const int run : {1, 2, 4, 8}) {
      if (side % run != 0 || (across && run > 2) || (run == 1 && side > kLargestExactSide))
        continue;
      TrySide(spec, model, {side, run}, sigma, sides);
    }
    if (!sides.empty()) longest = sides.front().axis.side;
  }
  return sides;
}

}  // namespace bilateral
