#include "core/methods/levels/level_plan.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/cells/separable_terms.h"

namespace bilateral {
namespace {

// What `quality` promises, shared out between the levels and the cells. In 8-bit levels. The shares
// here and in Convexity are fitted: `benchmark.py --only margins` shows what they leave on stripes.
struct Budget {
  explicit Budget(const ChannelSpec& spec) {
    constexpr double kRoundingPower = 1.0 / 12;
    constexpr double kGuidedAllowance = 2;  // dB
    // On two values the rounding is not the usual twelfth, and stripes have harmonics.
    constexpr double kCaution = 0.4;  // dB
    const double decibels =
        spec.ByQuality(44, 50, 56) + kCaution - (spec.Guided() ? kGuidedAllowance : 0);
    total = std::sqrt(Square(255) * std::pow(10, -decibels / 10) - kRoundingPower);
    // A range sigma of under two levels belongs to a sensor that uses a sliver of its range. It
    // gets the same share of that sigma as this one of 8 bits does, down to the same number of
    // counts.
    constexpr double kSliver = 2;
    constexpr double kUsualSigma = 14;
    const double sigma = spec.range.sigma / spec.CountsPerLevel();
    if (sigma < kSliver && !spec.Guided())
      total *= std::max(sigma / kUsualSigma, 1 / spec.CountsPerLevel());
    // Only at `normal` do lone pixels keep the step short of where a level's bias peaks on stripes.
    // At `high`, that bias must seldom tip the rounding.
    levels_share = spec.ByQuality(0.45, 0.6, 0.35);
    // `normal` promises 8 at worst, and rounding takes 0.5. The others go by their 6 dB.
    constexpr double kWorstPixel = 7.3;
    const bool promised = spec.range.shape == RangeShape::kGaussian && !spec.Guided();
    lone_pixel = promised ? kWorstPixel * spec.ByQuality(3.0, 1.0, 0.6) : HUGE_VAL;
  }

  // Root mean squares, whose powers add. Levels take up to a share, and cells the rest.
  double Levels() const { return levels_share * total; }
  double BesideLevels() const { return std::sqrt(Square(total) - Square(Levels())); }

  double total;
  double levels_share;
  double lone_pixel;
};

// A flat picture must stay as it is, so its move must round away beside the kernels' own rounding.
constexpr double kRoundsAway = 0.42;
// Beyond this many range sigmas, sharing alone widens the kernel too much to be undone.
constexpr double kLongestStepInSigmas = 1.05;
// With fewer than six levels, a longer step saves nothing.
constexpr double kLongestStepInLevels = 60;
// Below this many sigmas, or one 8-bit level, only a table's jumps still cause errors.
constexpr double kShortestStepInSigmas = 1.0 / 8;
// A guided pixel takes a mean of the input, whose contrast no range sigma limits. The plan is for
// these contrasts, in 8-bit levels: between samples whose guides differ by a sigma, and in stripes.
// They keep the quality on depth maps and photos; a mask of fine detail can lose 6 dB more.
constexpr double kGuidedContrastForLevels = 12;
double GuidedContrastForCells(const ChannelSpec& spec) { return spec.ByQuality(100, 48, 100); }

// One of the steps that are tried, from the longest down.
struct Rung {
  LevelScale scale;
  int radius;
  double error;             // a root mean square, in 8-bit levels
  double lone_pixel_error;  // either way
};

bool IsWhole(const ChannelSpec& spec) {
  constexpr int kDeepest = 1023;  // leaves a move three fraction bits
  return spec.RangePeak() <= kDeepest && spec.invalid_value < 0;
}

LevelScale ScaleFor(const ChannelSpec& spec, double step) {
  if (IsWhole(spec)) return LevelScale::Whole(spec.RangePeak(), static_cast<int>(step));
  // What lies between two positions is not filtered. Only deep samples resolve it.
  constexpr int kShallow = 4095;
  return LevelScale::Scaled(spec.RangePeak(), step, spec.RangePeak() <= kShallow ? 128 : 256,
                            spec.RangeReach());
}

double MixError(const ChannelSpec& spec, const LevelKernel& kernel) {
  // A move is an error in the two values' shares times their distance, which is about a sigma.
  if (spec.Guided()) return kernel.EvenMixError(spec) / spec.range.sigma * kGuidedContrastForLevels;
  return kernel.EvenMixError(spec) / spec.CountsPerLevel();
}

// Those that keep the quality, down to one that leaves most of each budget to the cells.
std::vector<Rung> Ladder(const ChannelSpec& spec, const Budget& budget) {
  constexpr double kRatio = 0.92;
  constexpr double kLeastShareOfBudget = 0.25;
  const double level = spec.CountsPerLevel();
  const double shortest = std::max(std::min(level, kShortestStepInSigmas * spec.range.sigma), 1.0);
  std::vector<Rung> ladder;
  double step = std::min(kLongestStepInSigmas * spec.range.sigma, kLongestStepInLevels * level);
  for (bool last = false; !last; step *= kRatio) {
    if (IsWhole(spec)) step = std::floor(step);
    last = step <= shortest;
    const LevelScale scale = ScaleFor(spec, std::max(step, shortest));
    const LevelKernel kernel(spec, scale.step, scale.whole);
    if (!last && scale.whole && !spec.Guided() && kernel.FlatError() > kRoundsAway) continue;
    const double mix_error = MixError(spec, kernel);
    if (!last && mix_error > budget.Levels()) continue;
    Interval error;
    if (budget.lone_pixel < HUGE_VAL) error = kernel.LonePixelError(spec, {1, 1});
    ladder.push_back({scale, kernel.Radius(), std::min(mix_error, budget.Levels()),
                      (error.high - error.low) / 2 / level});
    if (ladder.back().lone_pixel_error <= kLeastShareOfBudget * budget.lone_pixel &&
        mix_error <= kLeastShareOfBudget * budget.total)
      break;
  }
  return ladder;
}

// An axis that keeps the quality on any pattern.
struct Side {
  TentAxis axis;
  int radius;
  double error;  // a root mean square, in 8-bit levels
  double dent = 0;
  Interval own_weight = {1, 1};
  std::vector<double> taps = {};  // of a Gaussian
};

// The error, on the worst stripes, for each share of a wave that cells let through.
double ErrorPerLeak(const ChannelSpec& spec) {
  // Stripes of two values change each one's share of a window by a wave of this root mean square.
  const double stripes = std::sqrt(2) / kPi;
  if (spec.Guided()) return stripes * GuidedContrastForCells(spec);
  // Under a long tail, edges of any height move pixels, and photos come nearer to the worst case.
  constexpr double kMovePerSpread = 0.6;
  const double move = std::max(MovePerShare(spec), kMovePerSpread * spec.range.Spread());
  return stripes * std::min(move / spec.CountsPerLevel(), 255.0);
}

// A move is convex in the shares of two values, so between nodes it comes out too large. On the
// worst stripes, a share varies between nodes by (side / sigma)^2 / (3 e pi^2), as a variance. For
// sides of one sigma, that moves pixels as far as weights do that are 5% larger.
struct Convexity {
  Convexity(const ChannelSpec& spec, const Budget& budget, double side_in_sigmas) {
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

// Appends `axis` if it serves a kernel of `sigma` along it.
void TrySide(const ChannelSpec& spec, const Budget& budget, TentAxis axis, double sigma,
             std::vector<Side>& sides) {
  const SpatialKernel& kernel = spec.spatial;
  if (kernel.shape == SpatialShape::kBox) {
    // Cells blur the rim over twice their side. On a busy photo the error is this many range
    // sigmas, times the power 1.5 of a side over the radius; the two axes' powers average.
    constexpr double kRimError = 0.22;
    const double sides_to_rim = std::round(sigma) / axis.side;
    const double error =
        kRimError * spec.range.Spread() / spec.CountsPerLevel() / std::pow(sides_to_rim, 1.5);
    constexpr double kFewestSidesToRim = 3;
    if (sides_to_rim >= kFewestSidesToRim && error <= std::sqrt(2) * budget.total &&
        2 * axis.run <= std::max(axis.side, 4)) {
      sides.push_back({axis, static_cast<int>(std::ceil(sides_to_rim - 0.5)), error});
    }
    return;
  }
  const bool table = kernel.shape == SpatialShape::kCustom;
  const double per_leak = ErrorPerLeak(spec);
  const GaussianOnAxis gaussian(axis, table ? sigma * SmoothnessOfTable(kernel) : sigma,
                                budget.BesideLevels() / per_leak);
  const Convexity convexity(spec, budget, axis.side / sigma);
  double error = std::hypot(per_leak * gaussian.CellLeak(), convexity.error);
  if (error > budget.total) return;
  // A guide's sums exist only for runs of two pixels or more.
  if (!spec.Guided() || axis.run > 2) error = std::max(error, per_leak * gaussian.RunLeak());
  if (error > budget.total) return;
  const int radius = table ? (static_cast<int>(3 * sigma) + axis.side / 2) / axis.side
                           : static_cast<int>(gaussian.Taps().size()) - 1;
  sides.push_back({axis, radius, error, convexity.dent, gaussian.OwnWeight(), gaussian.Taps()});
}

// The splat takes exact tents up to this side, and runs from there on.
constexpr int kLargestExactSide = 8;
// The overhang of a block limits the width, and the look's strips the height.
constexpr int kLargestSide = 64;

std::vector<Side> Sides(const ChannelSpec& spec, const Budget& budget, bool across) {
  const double sigma = across ? spec.spatial.sigma_x : spec.spatial.sigma_y;
  std::vector<Side> sides;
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

// Fills in what follows from the scale and the sides. False if no kernel takes them.
bool Complete(const ChannelSpec& spec, LevelLayout& layout) {
  const LevelScale& scale = layout.scale;
  layout.guided = spec.Guided();
  layout.bytes = scale.whole && scale.peak <= UINT8_MAX;
  if (layout.ExactTents()) {
    // A lone pixel is 1 / mass of a full bin, and must keep five bits or so.
    constexpr double kFullBin = INT16_MAX / 2.0;
    layout.paired = spec.spatial.Mass() <= kFullBin / spec.ByQuality(9.0, 36.0, 144.0);
    layout.bytes = layout.bytes && layout.paired;
    const bool sum_fits = 2 * Square(layout.down.side) * scale.per_level <= INT16_MAX;
    return !layout.guided && layout.down.run == 1 && sum_fits;
  }
  // A look pays once the halo is a good part of any block that the cache holds. Its notes may take
  // two bytes for each pixel.
  constexpr int kWideHalo = 56;
  const size_t bytes_per_cell = sizeof(float) * scale.levels * layout.PlanesPerPair() / 2;
  layout.plane_wide = scale.OneWindow() && bytes_per_cell <= 2 * layout.Cell().Area() &&
                      std::min(layout.Lead().width, layout.Lead().height) >= kWideHalo;
  return layout.down.run > 1;
}

double TypicalWork(LevelLayout layout) {
  constexpr double kTypicalBlockSpan = 0.6;  // of the range
  constexpr Size kTypicalBlock = {256, 192};
  constexpr Size kTypicalPlane = {1920, 1152};
  const Size block =
      layout.Lead().width > kLargestSide || layout.plane_wide ? kTypicalPlane : kTypicalBlock;
  // The look does the same work, with a halo of one cell.
  layout.plane_wide = false;
  const PerStage work = layout.Work(block, 2 + kTypicalBlockSpan * layout.scale.levels);
  return std::accumulate(work.begin(), work.end(), 0.0) / static_cast<double>(block.Area());
}

// Cells and levels both pull a lone pixel too far more often than not far enough. A range sigma
// that is smaller by this factor centres the error.
double Narrowing(const ChannelSpec& spec, const Budget& budget, const LevelScale& scale,
                 Interval own_weight) {
  if (budget.lone_pixel == HUGE_VAL) return 1;
  constexpr double kTrial = 0.01;
  const auto middle = [&](double narrowing) {
    const Interval error =
        LevelKernel(spec, scale.step, scale.whole, {narrowing}).LonePixelError(spec, own_weight);
    return (error.low + error.high) / 2;
  };
  const double bias = middle(1);
  const double gain = bias - middle(1 - kTrial);
  // Other pixels move by up to half the change of the sigma, and that comes out of the budget.
  const double most =
      std::min(budget.Levels() * spec.CountsPerLevel() / spec.range.sigma, 2 * kTrial);
  return gain > 0 ? 1 - std::clamp(kTrial * bias / gain, -most, most) : 1;
}

}  // namespace

std::optional<LevelPlan> PlanLevels(const ChannelSpec& spec, int lanes) {
  const Budget budget(spec);

  const std::vector<Side> columns = Sides(spec, budget, /*across=*/true);
  const std::vector<Side> rows = Sides(spec, budget, /*across=*/false);
  if (columns.empty() || rows.empty()) return std::nullopt;
  const std::vector<Rung> ladder = Ladder(spec, budget);
  // At the tipping point, a share of error in a pixel's own weight moves it by a quarter of that
  // share of the distance.
  const double per_own_weight = TippingDistance(spec) / spec.CountsPerLevel() / 4;

  LevelLayout best;
  Interval best_own_weight;
  std::pair<const Side*, const Side*> best_sides;
  double least_work = HUGE_VAL;
  for (const Side& column : columns) {
    for (const Side& row : rows) {
      const Interval own = {column.own_weight.low * row.own_weight.low,
                            column.own_weight.high * row.own_weight.high};
      const double left = budget.lone_pixel - per_own_weight * std::log(own.high / own.low) / 2;
      // Stripes run along one axis, but a box has a rim on both.
      const double cells_power = spec.spatial.shape == SpatialShape::kBox
                                     ? (Square(column.error) + Square(row.error)) / 2
                                     : Square(std::max(column.error, row.error));
      const auto rung = std::find_if(ladder.begin(), ladder.end(), [&](const Rung& tried) {
        return tried.lone_pixel_error <= left &&
               Square(tried.error) + cells_power <= Square(budget.total);
      });
      if (rung == ladder.end()) continue;
      LevelLayout layout = {
          rung->scale, rung->radius, column.axis, row.axis, {column.radius, row.radius}};
      layout.lanes = lanes;
      if (!Complete(spec, layout) || TypicalWork(layout) >= least_work) continue;
      least_work = TypicalWork(layout);
      best = layout;
      best_own_weight = own;
      best_sides = {&column, &row};
    }
  }
  if (best_sides.first == nullptr) return std::nullopt;

  const double narrowing = Narrowing(spec, budget, best.scale, best_own_weight);
  // Stripes err most at a contrast of 1.7 sigmas, where narrowing does what this much dent does.
  constexpr double kDentPerNarrowing = 3.2;
  const double dent = std::max(best_sides.first->dent, best_sides.second->dent) -
                      kDentPerNarrowing * (1 - narrowing);
  LevelPlan plan = {
      best, LevelKernel(spec, best.scale.step, best.scale.whole, {narrowing, dent}),
      spec.spatial.shape == SpatialShape::kGaussian
          ? CellKernel(best_sides.first->taps, best_sides.second->taps)
          : CellKernel(spec.spatial, best.Cell(), best.across.Blur(), best.down.Blur())};
  plan.radius = plan.spatial.radius;
  plan.terms = static_cast<int>(SeparableTerms(plan.spatial).size());
  // The difference of two moves, or of two means about the middle value, must fit in a word.
  constexpr int kMostFractionBits = 14;
  const int bits =
      static_cast<int>(std::floor(std::log2(INT16_MAX / 2.0 / plan.range.LargestMove())));
  plan.fraction_bits = plan.guided ? 15 - spec.depth : std::min(bits, kMostFractionBits);
  return plan;
}

double LongestStep(const ChannelSpec& spec) {
  const Budget budget(spec);
  const std::vector<Rung> ladder = Ladder(spec, budget);
  // Nothing centres the error here, so all of it may fall on one side.
  const auto rung = std::find_if(ladder.begin(), ladder.end() - 1, [&](const Rung& tried) {
    return 2 * tried.lone_pixel_error <= budget.lone_pixel;
  });
  return rung->scale.step;
}

}  // namespace bilateral
