// The bins, the cells and the kernels that the histogram filter uses for one spec.
#ifndef BILATERAL_CORE_METHODS_LEVELS_HISTOGRAM_PLAN_H_
#define BILATERAL_CORE_METHODS_LEVELS_HISTOGRAM_PLAN_H_

#include <optional>

#include "core/blocks/block_filter.h"
#include "core/methods/cells/cell_grid.h"
#include "core/methods/cells/tent_axis.h"
#include "core/methods/levels/bin_kernel.h"
#include "core/methods/levels/bin_scale.h"

namespace bilateral {

// Everything that decides the filter's work.
struct HistogramLayout {
  BinScale scale;
  int range_radius = 0;  // in bins
  TentAxis across;       // the side is a power of two, and the run is 1 or 2
  TentAxis down;
  Size radius;              // of the smoothing, in cells
  int terms = 1;            // separable ones, in the spatial kernel
  int lanes = 0;            // words in a vector
  bool bytes = false;       // positions fit in bytes
  bool paired = false;      // bins are words, two to a node; otherwise floats
  bool guided = false;      // each bin has a second plane, for the sum of the values
  bool plane_wide = false;  // bins are summed and smoothed once, by a prepass, not in each block

  Size Cell() const { return {across.side, down.side}; }
  // Exact shares, in one pass over the two rows of cells around a node; otherwise runs of pixels.
  bool ExactTents() const { return across.run == 1; }
  // The rows that share one pass over the bins, in the splat and in the slice.
  int SplatRows() const { return ExactTents() ? down.side : down.run; }
  int BandRows() const { return down.side % 4 == 0 ? 4 : std::min(down.side, 3); }
  // Planes for each two bins.
  int PlanesPerPair() const { return (paired ? 1 : 2) * (guided ? 2 : 1); }

  // The pixels before a block that its nodes gather, and all those that they do.
  Size Lead() const;
  Size Covered(Size block) const;
  // The nodes in a block's planes, whose rows span whole vectors of pixels. Once smoothed, the
  // first is the one at the block's corner.
  Size Nodes(Size block) const;

  // Vector instructions, for a block of a photo that holds `bins`.
  PerStage Work(Size block, double bins) const;
};

struct HistogramPlan : HistogramLayout {
  BinKernel range;
  CellKernel spatial;
  int fraction_bits = 0;  // offsets are in counts times 2 to this power, which may be negative
};

// The plan of least work that keeps spec.quality, for vectors of `lanes` words. There is none if
// the cells would have to be smaller than 2x2.
std::optional<HistogramPlan> PlanHistograms(const ChannelSpec& spec, int lanes);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_HISTOGRAM_PLAN_H_
