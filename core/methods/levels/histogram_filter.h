// The filter from local histograms. They are summed and smoothed on a coarse grid of nodes, and the
// range kernel is applied there afterwards, so a pixel touches only the two bins around its value.
#ifndef BILATERAL_CORE_METHODS_LEVELS_HISTOGRAM_FILTER_H_
#define BILATERAL_CORE_METHODS_LEVELS_HISTOGRAM_FILTER_H_

#include <memory>
#include <optional>

#include "core/methods/levels/hole_filler.h"
#include "core/methods/levels/plane_histograms.h"
#include "core/methods/levels/stages.h"

namespace bilateral {

class HistogramFilter : public BlockFilter {
 public:
  // The plan is from PlanHistograms(), for the lanes of spec.target.
  HistogramFilter(const ChannelSpec& spec, HistogramPlan plan);

  size_t ScratchBytes(Size block) const override;
  PerStage Work(Size block, double components) const override;
  void Run(const BlockInput& in, const Tile& out, Arena arena, BlockLog& log) const override;
  const Prepass* OwnPrepass() const override {
    return plane_histograms_ ? &*plane_histograms_ : nullptr;
  }

 private:
  struct Workspace {
    Tile gathered;   // positions, of every pixel that the nodes gather
    Tile served;     // of the block's own, where those differ
    Span* splatted;  // the bins of the pixels that are splatted together
    Span* bands;     // of those that are sliced together
    Span* columns;   // of the bands in one row of cells
    int column_pitch;
    Span* united;  // of the columns around each node
    Span* flat;    // with a guide: see SkipFlat()
    NodeBins* node_bins;
    BinPlanes histograms;
    OffsetPlanes offsets;
    BinPlanes weights;  // for filling holes
    float* temp;
    int16_t* ramps;
  };

  Workspace Carve(Size block, Arena& arena) const;
  bool ServesAsGathered() const;
  // Filters the pixels of one window, and returns the least sample above it, or -1.
  int RunWindow(const BlockInput& in, BinScale::Window window, const Tile& so_far, const Tile& out,
                Workspace& work, BlockLog& log) const;
  // Masks are mostly flat, and the mean of a flat window is its value, exactly. Empties the spans
  // of the bands that have such a window, and of the pixels that no other gathers.
  void SkipFlat(const Tile& values, Size block, const Workspace& work) const;
  // Sums and smooths those of the bins in `reached` that hold any pixel, and returns them.
  Span SumBins(const BlockInput& in, const Tile& positions, Span filled, Span reached,
               Workspace& work, BlockLog& log) const;
  // Fills `columns` and `node_bins`, and returns the number of vectors of nodes.
  int FindNodeBins(Size block, Span smoothed, const Workspace& work) const;

  HistogramPlan plan_;
  int invalid_value_;
  PositionKernels positions_;
  std::unique_ptr<Splat> splat_;
  std::unique_ptr<Smoother> smoother_;
  std::unique_ptr<Mixer> mixer_;
  std::unique_ptr<Slicer> slicer_;
  std::optional<PlaneHistograms> plane_histograms_;
  std::optional<HoleFiller> hole_filler_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_HISTOGRAM_FILTER_H_
