// Gives holes the weighted mean of the valid samples around them, from a guided filter's nodes.
#ifndef BILATERAL_CORE_METHODS_LEVELS_HOLE_FILLER_H_
#define BILATERAL_CORE_METHODS_LEVELS_HOLE_FILLER_H_

#include "core/methods/levels/stages.h"

namespace bilateral {

// What a filter that fills holes writes for a `mean` in counts, with `weight` behind it.
uint16_t FilledSample(const ChannelSpec& spec, double mean, double weight);

// The slice gives each node around a pixel its share, however little that node holds. A valid pixel
// is in all of them. A hole is not, so here each node counts by its weight.
class HoleFiller {
 public:
  HoleFiller(const HistogramPlan& plan, ChannelSpec spec);

  // Mends those pixels of `out` that have a position, and are holes in `samples` or in `out`.
  void Run(const Tile& samples, const Tile& positions, const OffsetPlanes& means,
           const BinPlanes& weights, const Tile& out) const;

 private:
  const HistogramPlan& plan_;
  ChannelSpec spec_;
  double per_weight_;  // to a sample's at its own place
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_HOLE_FILLER_H_
