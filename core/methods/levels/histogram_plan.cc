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

Size HistogramLayout::Lead() const {
  if (plane_wide) return {};
  return {(radius.width + 1) * across.side, (radius.height + 1) * down.side};
}

Size HistogramLayout::Covered(Size block) const {
  return {RoundUp(block.width + 2 * Lead().width, lanes), block.height + 2 * Lead().height};
}

// Where a row of cells has nodes at both ends that lack a cell, the two share one place.
Size HistogramLayout::Nodes(Size block) const {
  const Size covered = Covered(block);
  const int ends = plane_wide ? 1 : 0;
  return {RoundUp(covered.width + ends * across.side, lanes) / across.side,
          covered.height / down.side + 2 * ends - 1};
}

// The figures count the instructions of each stage's loops: once for each pass, and for each bin.
PerStage HistogramLayout::Work(Size block, double bins) const {
  // A vector-wide column of a photo spans about this share of the range, whatever the block.
  constexpr double kColumnSpan = 0.2;
  const double local =
      2 + (scale.OneWindow() ? std::min(kColumnSpan * scale.bins, bins) : bins / 2);
  const double vectors = static_cast<double>(Covered(block).Area()) / lanes;
  const double node_vectors = 2.0 * static_cast<double>(Nodes(block).Area()) / lanes;
  const double planes = bins * PlanesPerPair() / 2;
  const int rows = SplatRows();
  const int sums = guided ? 2 : 1;

  double splat = vectors * (scale.whole ? 3 : 9) + planes * node_vectors;
  if (ExactTents()) {
    const int per_bin = (bytes ? 3 : 6) * rows + (paired ? 13 : 18);
    splat += vectors / rows * (60 + 4 * rows + (local + 2) * per_bin);
  } else {
    splat += vectors / rows * (45 + rows + local * sums * (2 * rows + 10));
    splat += vectors / down.side * (20 + (local + 2) * sums * 22);
  }
  const double smooth =
      planes * (40 + node_vectors * terms * (4 * (radius.width + radius.height) + 8));

  const int sources = std::min(range_radius, static_cast<int>(bins) / 2 + 1);
  const double per_offset = paired ? 5.0 * sources + 18 : 4.5 * range_radius + 16;
  const double wanted = std::min(bins, local + bins * across.side / 32);
  const double offsets = 2.0 / lanes * Nodes(block).width * (1.0 * block.height / down.side + 1) *
                         (30 + wanted * per_offset);
  const double bands = static_cast<double>(block.Area()) / lanes / BandRows();
  const double slice = bands * (50 + BandRows() * (scale.whole ? 12 : 28) +
                                local * (3 * BandRows() + 8 + 22.0 * BandRows() / down.side));
  // Windows overlap by their margins, and each one passes over all the pixels.
  if (!scale.OneWindow()) {
    const double windows = std::max(bins * scale.step / scale.served_counts, 1.0);
    const double overlap = scale.bins * scale.step / scale.served_counts;
    return {0, overlap * splat + windows * vectors * 20, overlap * smooth,
            offsets + slice + windows * bands * 80};
  }
  if (plane_wide) return {0, 0, 2 * planes * node_vectors, offsets + slice};
  return {0, splat, smooth, offsets + slice};
}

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
