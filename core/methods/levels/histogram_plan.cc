#include "core/methods/levels/histogram_plan.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/methods/cells/separable_terms.h"
#include "core/methods/levels/bin_steps.h"
#include "core/methods/levels/cell_sides.h"

namespace bilateral {
namespace {

// Fills in what follows from the scale and the sides. False if no kernel takes them.
bool Complete(const ChannelSpec& spec, HistogramLayout& layout) {
  const BinScale& scale = layout.scale;
  layout.guided = spec.Guided();
  layout.bytes = scale.whole && scale.peak <= UINT8_MAX;
  if (layout.ExactTents()) {
    // A lone pixel is 1 / mass of a full bin, and must keep five bits or so.
    constexpr double kFullBin = INT16_MAX / 2.0;
    layout.paired = spec.spatial.Mass() <= kFullBin / spec.ByQuality(9.0, 36.0, 144.0);
    layout.bytes = layout.bytes && layout.paired;
    const bool sum_fits = 2 * Square(layout.down.side) * scale.per_bin <= INT16_MAX;
    return !layout.guided && layout.down.run == 1 && sum_fits;
  }
  // From a halo this wide, the histograms are built once for the plane, if they take no more than
  // two bytes for each pixel.
  constexpr int kWideHalo = 56;
  const size_t bytes_per_cell = sizeof(float) * scale.bins * layout.PlanesPerPair() / 2;
  layout.plane_wide = scale.OneWindow() && bytes_per_cell <= 2 * layout.Cell().Area() &&
                      std::min(layout.Lead().width, layout.Lead().height) >= kWideHalo;
  return layout.down.run > 1;
}

double TypicalWork(HistogramLayout layout) {
  constexpr double kTypicalBlockSpan = 0.6;  // of the range
  constexpr Size kTypicalBlock = {256, 192};
  constexpr Size kTypicalPlane = {1920, 1152};
  const Size block =
      layout.Lead().width > kLargestSide || layout.plane_wide ? kTypicalPlane : kTypicalBlock;
  // The prepass does the same work, with a halo of one cell.
  layout.plane_wide = false;
  return Total(layout.Work(block, 2 + kTypicalBlockSpan * layout.scale.bins)) /
         static_cast<double>(block.Area());
}

// Cells and bins both move a lone pixel too far more often than not far enough. A range sigma
// that is smaller by this factor centres the error.
double Narrowing(const ChannelSpec& spec, const ErrorModel& model, const BinScale& scale,
                 Interval own_weight) {
  if (!BoundsLonePixels(spec)) return 1;
  constexpr double kTrial = 0.01;
  const auto middle = [&](double narrowing) {
    const Interval error = BinKernel(spec, scale.step, scale.whole, {narrowing})
                               .LonePixelError(spec, model, own_weight);
    return (error.low + error.high) / 2;
  };
  const double bias = middle(1);
  const double gain = bias - middle(1 - kTrial);
  // Other pixels move by up to half the change of the sigma, and that comes out of the budget.
  const double most = std::min(model.bins / spec.range.sigma, 2 * kTrial);
  return gain > 0 ? 1 - std::clamp(kTrial * bias / gain, -most, most) : 1;
}

}  // namespace

std::optional<HistogramPlan> PlanHistograms(const ChannelSpec& spec, int lanes) {
  const ErrorModel model(spec);

  const std::vector<CellSide> columns = CellSides(spec, model, /*across=*/true);
  const std::vector<CellSide> rows = CellSides(spec, model, /*across=*/false);
  if (columns.empty() || rows.empty()) return std::nullopt;
  const std::vector<BinStepChoice> steps = BinSteps(spec, model, /*corrected=*/true);

  HistogramLayout best;
  Interval best_own_weight;
  double best_correction = 0;
  std::pair<const CellSide*, const CellSide*> best_sides;
  double least_work = HUGE_VAL;
  for (const CellSide& column : columns) {
    for (const CellSide& row : rows) {
      const Interval own = {column.own_weight.low * row.own_weight.low,
                            column.own_weight.high * row.own_weight.high};
      const double left =
          model.lone_pixel - model.OffsetPerOwnWeight() * std::log(own.high / own.low) / 2;
      // Stripes run along one axis, but a box has a rim on both.
      const double cells_power = spec.spatial.shape == SpatialShape::kBox
                                     ? (Square(column.error) + Square(row.error)) / 2
                                     : Square(std::max(column.error, row.error));
      const auto step = std::find_if(steps.begin(), steps.end(), [&](const BinStepChoice& tried) {
        return (!BoundsLonePixels(spec) || tried.lone_pixel_error <= left) &&
               Square(tried.error) + cells_power <= Square(model.total);
      });
      if (step == steps.end()) continue;
      HistogramLayout layout = {
          step->scale, step->radius, column.axis, row.axis, {column.radius, row.radius}};
      layout.lanes = lanes;
      if (!Complete(spec, layout) || TypicalWork(layout) >= least_work) continue;
      least_work = TypicalWork(layout);
      best = layout;
      best_correction =
          step->bias_correction + std::max(column.bias_correction, row.bias_correction);
      best_own_weight = own;
      best_sides = {&column, &row};
    }
  }
  if (best_sides.first == nullptr) return std::nullopt;

  const double narrowing = Narrowing(spec, model, best.scale, best_own_weight);
  // Stripes err most at a contrast of 1.7 sigmas, where narrowing does what this much correction
  // does.
  constexpr double kCorrectionPerNarrowing = 3.2;
  const double bias_correction = best_correction - kCorrectionPerNarrowing * (1 - narrowing);
  HistogramPlan plan = {
      best, BinKernel(spec, best.scale.step, best.scale.whole, {narrowing, bias_correction}),
      spec.spatial.shape == SpatialShape::kGaussian
          ? CellKernel(best_sides.first->taps, best_sides.second->taps)
          : CellKernel(spec.spatial, best.Cell(), best.across.Blur(), best.down.Blur())};
  plan.radius = plan.spatial.radius;
  plan.terms = static_cast<int>(SeparableTerms(plan.spatial).size());
  // The difference of two offsets, or of two means about the middle value, must fit in a word.
  constexpr int kMostFractionBits = 14;
  const int bits =
      static_cast<int>(std::floor(std::log2(INT16_MAX / 2.0 / plan.range.LargestOffset())));
  plan.fraction_bits = plan.guided ? 15 - spec.depth : std::min(bits, kMostFractionBits);
  return plan;
}

}  // namespace bilateral
