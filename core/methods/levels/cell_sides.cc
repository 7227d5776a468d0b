#include "core/methods/levels/cell_sides.h"

#include <algorithm>
#include <cmath>

#include "core/methods/cells/cell_grid.h"

namespace bilateral {
namespace {

// The error, on the worst stripes, for each share of a wave that cells let through.
double ErrorPerLeak(const ChannelSpec& spec) {
  // Stripes of two values change each one's share of a window by a wave of this root mean square.
  const double stripes = std::sqrt(2) / kPi;
  if (spec.Guided()) return stripes * GuidedContrastForCells(spec);
  // Under a long tail, edges of any height move pixels, and photos come nearer to the worst case.
  constexpr double kMovePerSpread = 0.6;
  const double move = std::max(MovePerShare(spec), kMovePerSpread * spec.range.Spread());
  // A photo's waves are far weaker than stripes of the full range. Fitted, in levels.
  constexpr double kMostOnPhotos = 40;
  return stripes * std::min(move / spec.CountsPerLevel(), spec.for_photos ? kMostOnPhotos : 255);
}

// A move is convex in the shares of two values, so between nodes it comes out too large. On the
// worst stripes, a share varies between nodes by (side / sigma)^2 / (3 e pi^2), as a variance. For
// sides of one sigma, that moves pixels as far as weights do that are 5% larger.
struct Convexity {
  Convexity(const ChannelSpec& spec, const LevelBudget& budget, double side_in_sigmas) {
    if (spec.Guided()) return;
    constexpr double kAtOneSigma = 0.05;
    // The finest stripes have no such error to offset. To them the dent is one, of this size.
    const double share_of_budget = spec.ByQuality(0.4, 0.4, 0.25);
    const double per_dent = MovePerShare(spec) / spec.CountsPerLevel() / 4;
    const double excess = kAtOneSigma * Square(side_in_sigmas);
    dent = std::min(excess, share_of_budget * budget.total / per_dent);
    error = per_dent * (excess - dent);
  }

  double dent = 0;   // the KernelTrim that offsets it, as far as it may
  double error = 0;  // what is left, in 8-bit levels
};

// Cells blur the rim over twice their side. On a busy photo the error is this many range sigmas,
// times the power 1.5 of a side over the radius; the two axes' powers average.
double BoxError(const ChannelSpec& spec, double sides_to_rim) {
  constexpr double kRimError = 0.22;
  constexpr double kWidestSpread = 80;  // levels; a photo has no more contrast to let in
  const double spread = spec.range.Spread() / spec.CountsPerLevel();
  return kRimError * (spec.for_photos ? std::min(spread, kWidestSpread) : spread) /
         std::pow(sides_to_rim, 1.5);
}

// On photos and noise, it grows with the weight that the cells misplace. The figures are those of a
// disc, which errs most for its variation.
double TableError(const ChannelSpec& spec, double side_in_sigmas) {
  constexpr double kInPlainBlur = 2.6;  // levels
  constexpr double kWidestSpread = 160;
  const double spread = spec.range.Spread() / spec.CountsPerLevel();
  return kInPlainBlur * std::sqrt(std::min(spread / kWidestSpread, 1.0)) *
         spec.spatial.Variation() * side_in_sigmas;
}

// Appends `axis` if it serves a kernel of `sigma` along it.
void TrySide(const ChannelSpec& spec, const LevelBudget& budget, TentAxis axis, double sigma,
             std::vector<CellSide>& sides) {
  const SpatialKernel& kernel = spec.spatial;
  const bool short_runs = 2 * axis.run <= std::max(axis.side, 4);
  if (kernel.shape == SpatialShape::kBox) {
    const double sides_to_rim = std::round(sigma) / axis.side;
    const double error = BoxError(spec, sides_to_rim);
    constexpr double kFewestSidesToRim = 3;
    if (sides_to_rim >= kFewestSidesToRim && error <= std::sqrt(2) * budget.total && short_runs) {
      sides.push_back({axis, static_cast<int>(std::ceil(sides_to_rim - 0.5)), error});
    }
    return;
  }
  const bool table = kernel.shape == SpatialShape::kCustom;
  const int table_radius = (static_cast<int>(3 * sigma) + axis.side / 2) / axis.side;
  if (table && spec.for_photos) {
    const double error = TableError(spec, axis.side / sigma);
    if (2 * axis.side <= sigma && error <= budget.total && short_runs)
      sides.push_back({axis, table_radius, error});
    return;
  }
  const double per_leak = ErrorPerLeak(spec);
  const GaussianOnAxis gaussian(axis, table ? sigma * SmoothnessOfTable(kernel) : sigma,
                                budget.BesideLevels() / per_leak);
  const Convexity convexity(spec, budget, axis.side / sigma);
  double error = std::hypot(per_leak * gaussian.CellLeak(), convexity.error);
  if (error > budget.total || convexity.error > budget.cells_bias) return;
  // A guide's sums exist only for runs of two pixels or more.
  if (!spec.Guided() || axis.run > 2) error = std::max(error, per_leak * gaussian.RunLeak());
  if (error > budget.total) return;
  const int radius = table ? table_radius : static_cast<int>(gaussian.Taps().size()) - 1;
  sides.push_back({axis, radius, error, convexity.dent, gaussian.OwnWeight(), gaussian.Taps()});
}

// The splat takes exact tents up to this side, and runs from there on.
constexpr int kLargestExactSide = 8;

}  // namespace

std::vector<CellSide> CellSides(const ChannelSpec& spec, const LevelBudget& budget, bool across) {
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
      TrySide(spec, budget, {side, run}, sigma, sides);
    }
    if (!sides.empty()) longest = sides.front().axis.side;
  }
  return sides;
}

}  // namespace bilateral
