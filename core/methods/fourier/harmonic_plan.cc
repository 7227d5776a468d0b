#include "core/methods/fourier/harmonic_plan.h"

#include <algorithm>
#include <cmath>

#include "core/methods/cells/cell_grid.h"
#include "core/methods/cells/tent_axis.h"

namespace bilateral {
namespace {

// Rounding errors are many small ones, and seldom add up to more than this many root mean squares.
constexpr double kWorstRounding = 4;

struct JudgedSide {
  HarmonicPlan::Side side;
  double error;  // a root mean square, in counts
  Interval own_weight;
};

// The window's own taps, without the lightest. Leaving out a share of the window changes the shares
// of two values by at most as much.
JudgedSide OnPixels(const ErrorModel& model, double sigma) {
  std::vector<double> taps = WindowTaps(sigma);
  const auto error = [&](double kept) { return (1 - kept) * model.offset_per_share; };
  double kept = 1;
  for (; taps.size() > 2 && error(kept - 2 * taps.back()) <= model.taps; taps.pop_back()) {
    kept -= 2 * taps.back();
  }
  for (double& tap : taps) tap /= kept;
  return {{1, taps}, error(kept), {1 / kept, 1 / kept}};
}

// The widths if `across`, otherwise the heights, that err by at most `budget`.
std::vector<JudgedSide> Sides(const ChannelSpec& spec, const ErrorModel& model, bool across,
                              double budget) {
  // Histograms serve wider windows with less work, at any quality.
  constexpr double kMostSigmaInCells = 10;
  const double sigma = across ? spec.spatial.sigma_x : spec.spatial.sigma_y;
  const double per_leak = ErrorPerLeak(spec, model);
  std::vector<JudgedSide> sides;
  for (int side = 1; side <= kLargestHarmonicSide; ++side) {
    if (sigma > kMostSigmaInCells * side) continue;
    if (side == 1) {
      sides.push_back(OnPixels(model, sigma));
    } else {
      const GaussianOnAxis gaussian({side, 1}, sigma, budget / per_leak);
      if (gaussian.Taps().empty()) continue;
      const double leak = std::max(gaussian.CellLeak(), gaussian.WindowLeak());
      sides.push_back({{side, gaussian.Taps()}, per_leak * leak, gaussian.OwnWeight()});
    }
    if (sides.back().error > budget) sides.pop_back();
  }
  return sides;
}

}  // namespace

double HarmonicPlan::LargestDiff() const {
  double largest = 0;
  for (const double diff : fit.diffs) largest = std::max(largest, std::abs(diff));
  return largest;
}

// A harmonic's products are in units of its diff, and can only be scaled down from there.
double HarmonicPlan::FullWeight() const {
  double full = 1.8 * kLargestNode;  // leaves room for the fit's error
  for (int k = 0; k < fit.Count(); ++k) {
    full = std::min(full, FullProduct() * std::abs(fit.diffs[k] / fit.weights[k]) / LargestDiff());
  }
  return full;
}

SumErrors HarmonicPlan::Rounding() const {
  constexpr double kOneRounding = 1.0 / 12;  // as a variance
  // Each step of the recurrence rounds once, and doubles that.
  const double per_step =
      4 * kOneRounding * (1 / Square(SummedAmplitude()) + 1 / Square(OwnAmplitude()));
  const double per_node = (across.Halo() + down.Halo() + 4) * kOneRounding / Square(FullNode());
  const double products = 2 * fit.Count() * kOneRounding;
  SumErrors variance = {1.5 * products / Square(FullWeight()),
                        products * Square(LargestDiff() / FullProduct())};
  for (int k = 0; k < fit.Count(); ++k) {
    variance.weight += Square(fit.weights[k]) * ((k + 1) * per_step + per_node);
    variance.diff += Square(fit.diffs[k]) * ((k + 1) * per_step + per_node);
  }
  return {std::sqrt(variance.weight), std::sqrt(variance.diff)};
}

// The figures count the instructions of each stage's loops, loads included.
double HarmonicPlan::Work(Size block, int lanes) const {
  const Size cell = {across.pixels, down.pixels};
  const Size own = {block.width / cell.width, block.height / cell.height};
  const Size all = {own.width + 2 * across.Halo(), own.height + 2 * down.Halo()};
  const double count = fit.Count();
  const double summed = 1.0 * DivideUp(all.width * cell.width, lanes) * all.height;
  const double nodes = 2 * count * DivideUp(all.width, lanes);
  const double sliced = 1.0 * DivideUp(own.width, lanes) * cell.width * own.height;
  return summed * (cell.height * 30 + count * (cell.height * 8 + 6)) +
         nodes * (all.height * (4 * cell.width + 6 * across.Radius() + 4) +
                  own.height * (5 * down.Radius() + 3 * cell.width + 6)) +
         sliced * (cell.height * 42 + count * (cell.height * 17 + 8));
}

std::optional<HarmonicPlan> PlanHarmonics(const ChannelSpec& spec, double most_work) {
  constexpr Size kTypicalBlock = {384, 192};
  // With more, the recurrence would keep too few bits.
  constexpr double kMostHarmonics = 16;
  // About what Work() gives for the largest cells, without a halo.
  constexpr double kLeastFixedWork = 72;
  constexpr double kLeastWorkPerHarmonic = 36;
  if (spec.Guided() || spec.invalid_value >= 0 || spec.range.shape != RangeShape::kGaussian ||
      spec.spatial.shape != SpatialShape::kGaussian) {
    return std::nullopt;
  }
  const ErrorModel model(spec);
  const double mass = spec.spatial.Mass();
  std::optional<HarmonicPlan> best;
  double least_work = HUGE_VAL;
  const auto most_count = static_cast<int>(
      std::min((most_work - kLeastFixedWork) / kLeastWorkPerHarmonic, kMostHarmonics));
  for (const HarmonicFit& fit : FitHarmonics(spec, model, most_count)) {
    const double budget =
        std::min(std::sqrt(Square(model.total) - Square(fit.mix_error)), model.harmonic_cells);
    const std::vector<JudgedSide> rows = Sides(spec, model, /*across=*/false, budget);
    for (const JudgedSide& column : Sides(spec, model, /*across=*/true, budget)) {
      for (const JudgedSide& row : rows) {
        const HarmonicPlan plan = {fit, column.side, row.side};
        const double work = plan.Work(kTypicalBlock, 2 * kReferenceLanes);
        if (work >= least_work) continue;
        const Interval own = {column.own_weight.low * row.own_weight.low,
                              column.own_weight.high * row.own_weight.high};
        const SumErrors rounding = plan.Rounding();
        const SumErrors worst = {kWorstRounding * rounding.weight, kWorstRounding * rounding.diff};
        if (LonePixelError(fit, mass, own, worst) > model.lone_pixel) continue;
        best = plan;
        least_work = work;
      }
    }
  }
  return best;
}

}  // namespace bilateral
