// Sums and smooths the bins of a whole plane at once, so that wide windows need no wide halos.
#ifndef BILATERAL_CORE_METHODS_LEVELS_PLANE_HISTOGRAMS_H_
#define BILATERAL_CORE_METHODS_LEVELS_PLANE_HISTOGRAMS_H_

#include "core/blocks/prepass.h"
#include "core/methods/levels/stages.h"

namespace bilateral {

// Each block is a row of cells. Only the nodes on the plane are summed from pixels; those that the
// smoothing needs beyond them are mirrored from the others.
class PlaneHistograms : public Prepass {
 public:
  // All must outlive it. `filter` is the one that it concludes with.
  PlaneHistograms(const HistogramPlan& plan, int invalid_value, const PositionKernels& positions,
                  const Splat& splat, const Smoother& smoother, const BlockFilter& filter)
      : plan_(plan),
        invalid_value_(invalid_value),
        positions_(positions),
        splat_(splat),
        smoother_(smoother),
        filter_(filter) {}

  Needs NeedsFor(const ChannelShape& shape) const override;
  void Gather(const BlockInput& in, Arena arena) const override;
  FilterChoice Conclude(const PrepassData& data, Arena arena) const override;

  // Copies a block's nodes, for those of the bins in `reached` that exist. Returns those.
  Span Copy(const BlockInput& in, Span reached, BinPlanes& histograms) const;

 private:
  struct Axis;
  struct Field;
  struct Strip;
  struct Mirrored;
  struct Ending;

  Axis Across(const ChannelShape& shape) const;
  Axis Down(const ChannelShape& shape, int field) const;
  Field CarveField(const ChannelShape& shape, int field, Arena& arena) const;
  Strip CarveStrip(const Axis& across, Arena& arena) const;
  Ending CarveEnding(Size nodes, Arena& arena) const;

  const HistogramPlan& plan_;
  int invalid_value_;
  const PositionKernels& positions_;
  const Splat& splat_;
  const Smoother& smoother_;
  const BlockFilter& filter_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_PLANE_HISTOGRAMS_H_
