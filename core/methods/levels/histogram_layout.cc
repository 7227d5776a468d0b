#include <algorithm>

#include "core/methods/levels/histogram_plan.h"

namespace bilateral {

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

}  // namespace bilateral
