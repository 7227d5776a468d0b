// The SIMD stages of the histogram filter, in the order in which a block passes them.
#ifndef BILATERAL_CORE_METHODS_LEVELS_STAGES_H_
#define BILATERAL_CORE_METHODS_LEVELS_STAGES_H_

#include <memory>

#include "core/methods/cells/smoother.h"
#include "core/methods/levels/histogram_plan.h"

namespace bilateral {

// Planes of nodes, for consecutive bins. Vectors may overrun them as PaddedPlane() allows.
template <typename Node>
struct NodePlanes {
  Node* first = nullptr;
  ptrdiff_t stride = 0;  // from plane to plane
  int row = 0;           // nodes in one
  int first_bin = 0;     // even
  int per_pair = 2;      // planes for each two bins

  // The bin's first plane.
  Node* operator[](int bin) const { return first + ((bin - first_bin) * per_pair >> 1) * stride; }
};

// Paired bins keep two words in each float's place, and only ever access them as vectors or bytes.
using BinPlanes = NodePlanes<float>;
using OffsetPlanes = NodePlanes<int16_t>;

// Holds nothing, and leaves any other span as it is in a Union().
constexpr Span kNoBins = {INT16_MAX, 0};
constexpr Span kUneven = {0, UINT16_MAX};

// For positions.
inline Tile TakeTile(Size size, Arena& arena) {
  const int stride = TileStride(size.width);
  return {arena.Take<uint16_t>(Size{stride, size.height}.Area()), stride, size};
}

// From samples to positions and bins. Tiles must be whole vectors wide.
struct PositionKernels {
  int lanes = 0;  // words in a vector; 0 if the target has no such vectors, nor any stage below
  // Samples outside `values`, and those where `mask` is `hole`, get kNoPosition. `origin` gets 0.
  // Returns the least of the samples above `next_after`, or -1.
  int (*write)(const BinScale& scale, const Tile& samples, int origin, Span values,
               const Tile& mask, int hole, int next_after, const Tile& positions) = nullptr;
  // The bins around the positions in each column, one vector wide and `rows` high, row by row.
  // Returns those of them all.
  Span (*scan)(const Tile& positions, int rows, int per_bin, Span* columns) = nullptr;
  // For such columns of samples: a span of their one value, or kUneven.
  void (*scan_flat)(const Tile& samples, int rows, Span* columns) = nullptr;
  // out[i] is the union of `count` spans that lie `step` apart, from spans[i] on. `out` may be
  // `spans`.
  void (*unite)(const Span* spans, int count, int step, int outputs, Span* out) = nullptr;
};
PositionKernels PositionKernelsFor(SimdTarget target);

// Adds each pixel to the two bins and the four nodes around it.
class Splat {
 public:
  virtual ~Splat() = default;

  // `columns` are from a scan of HistogramLayout::SplatRows(). `values` are read only with a guide.
  // With `ends`, the planes have all the nodes around the cells; otherwise those between them, and
  // the place before each plane is written too. `temp` has SplatTempFloats().
  virtual void Run(const Tile& positions, const Tile& values, const Span* columns, bool ends,
                   const BinPlanes& histograms, float* temp) const = 0;
};
inline size_t SplatTempFloats(const HistogramLayout& layout) {
  return layout.ExactTents() ? 0 : size_t{2} * layout.lanes * layout.scale.bins;
}
std::unique_ptr<Splat> MakeTentSplat(const HistogramPlan& plan, const ChannelSpec& spec);
std::unique_ptr<Splat> MakeRunSplat(const HistogramPlan& plan, const ChannelSpec& spec);

// For one vector of nodes, with the planes taken as one long row.
struct NodeBins {
  Span wanted;  // that the pixels around them read
  Span held;    // outside these, their smoothed bins count as empty
};

// Applies the spatial kernel to the planes of `bins`.
inline void SmoothBins(const Smoother& smoother, const BinPlanes& histograms, Span bins, Size nodes,
                       float* temp) {
  const float* end = histograms[bins.high] + DivideUp(histograms.per_pair, 2) * histograms.stride;
  for (float* plane = histograms[bins.low]; plane < end; plane += histograms.stride) {
    smoother.Run(plane, nodes, temp);
  }
}

// Applies the range kernel to the smoothed nodes. `temp` has MixerTempFloats().
class Mixer {
 public:
  virtual ~Mixer() = default;

  // Writes the wanted offsets of each vector, and maybe those of a bin on either side. With a guide
  // they are means, not offsets, and `weights` gets the weight behind each if it is not null.
  virtual void FindOffsets(const BinPlanes& histograms, const NodeBins* bins, int vectors,
                           const OffsetPlanes& offsets, const BinPlanes& weights,
                           float* temp) const = 0;
};
inline size_t MixerTempFloats(const HistogramPlan& plan) {
  return static_cast<size_t>(plan.lanes) * (plan.scale.bins + 2 * plan.range.Radius() + 2);
}
std::unique_ptr<Mixer> MakeMixer(const HistogramPlan& plan, SimdTarget target);

// Moves each pixel by what the two bins and the four nodes around it say.
class Slicer {
 public:
  struct Input {
    Tile positions;
    Tile samples;         // a pixel without a position is copied from here
    const Span* bands;    // from a scan of HistogramLayout::BandRows()
    const Span* columns;  // their unions over each row of cells
    int column_pitch;     // from one such row to the next
    OffsetPlanes offsets;
    int16_t* temp;  // three vectors for each bin
  };

  virtual ~Slicer() = default;
  // `out` may be in.samples.
  virtual void Run(const Input& in, const Tile& out) const = 0;
};
std::unique_ptr<Slicer> MakeSlicer(const HistogramPlan& plan, const ChannelSpec& spec);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_STAGES_H_
