// The SIMD stages of the histogram filter, in the order in which a block passes them.
#ifndef BILATERAL_CORE_METHODS_LEVELS_STAGES_H_
#define BILATERAL_CORE_METHODS_LEVELS_STAGES_H_

#include <memory>

#include "core/methods/levels/level_plan.h"

namespace bilateral {

// Planes of nodes, for consecutive levels. Vectors may overrun them as PaddedPlane() allows.
template <typename Node>
struct LevelPlanes {
  Node* first = nullptr;
  ptrdiff_t stride = 0;  // from plane to plane
  int row = 0;           // nodes in one
  int first_level = 0;   // even
  int per_pair = 2;      // planes for each two levels

  // The level's first plane.
  Node* operator[](int level) const {
    return first + ((level - first_level) * per_pair >> 1) * stride;
  }
};

// Paired bins keep two words in each float's place, and only ever access them as vectors or bytes.
using BinPlanes = LevelPlanes<float>;
using MovePlanes = LevelPlanes<int16_t>;

// Holds nothing, and leaves any other span as it is in a Union().
constexpr Span kNoLevels = {INT16_MAX, 0};
constexpr Span kUneven = {0, UINT16_MAX};

// For positions. An odd number of cache lines spreads a column over every set of the cache.
inline Tile TakeTile(Size size, Arena& arena) {
  const int stride = (DivideUp(size.width, kTileAlignment) | 1) * kTileAlignment;
  return {arena.Take<uint16_t>(Size{stride, size.height}.Area()), stride, size};
}

// From samples to positions and levels. Tiles must be whole vectors wide.
struct PositionKernels {
  int lanes = 0;  // words in a vector; 0 if the target has no such vectors, nor any stage below
  // Samples outside `values`, and those where `mask` is `hole`, get kNoPosition. `origin` gets 0.
  // Returns the least of the samples above `next_after`, or -1.
  int (*write)(const LevelScale& scale, const Tile& samples, int origin, Span values,
               const Tile& mask, int hole, int next_after, const Tile& positions) = nullptr;
  // The levels around the positions in each column, one vector wide and `rows` high, row by row.
  // Returns those of them all.
  Span (*scan)(const Tile& positions, int rows, int per_level, Span* columns) = nullptr;
  // For such columns of samples: a span of their one value, or kUneven.
  void (*scan_flat)(const Tile& samples, int rows, Span* columns) = nullptr;
  // out[i] is the union of `count` spans that lie `step` apart, from spans[i] on. `out` may be
  // `spans`.
  void (*unite)(const Span* spans, int count, int step, int outputs, Span* out) = nullptr;
};
PositionKernels PositionKernelsFor(SimdTarget target);

// Adds each pixel to the two levels and the four nodes around it.
class Splat {
 public:
  virtual ~Splat() = default;

  // `columns` are from a scan of LevelLayout::SplatRows(). `values` are read only with a guide.
  // With `ends`, the planes have all the nodes around the cells; otherwise those between them, and
  // the place before each plane is written too. `temp` has SplatTempFloats().
  virtual void Run(const Tile& positions, const Tile& values, const Span* columns, bool ends,
                   const BinPlanes& bins, float* temp) const = 0;
};
inline size_t SplatTempFloats(const LevelLayout& layout) {
  return layout.ExactTents() ? 0 : size_t{2} * layout.lanes * layout.scale.levels;
}
std::unique_ptr<Splat> MakeTentSplat(const LevelPlan& plan, const ChannelSpec& spec);
std::unique_ptr<Splat> MakeRunSplat(const LevelPlan& plan, const ChannelSpec& spec);

// For one vector of nodes, with the planes taken as one long row.
struct NodeLevels {
  Span wanted;  // that the pixels around them read
  Span held;    // outside these, their smoothed bins count as empty
};

// Applies the spatial kernel and then the range kernel to the nodes.
class Mixer {
 public:
  virtual ~Mixer() = default;

  virtual size_t TempFloats(Size nodes) const = 0;
  virtual void Smooth(const BinPlanes& bins, Span levels, Size nodes, float* temp) const = 0;
  // Writes the wanted moves of each vector, and maybe those of a level on either side. With a guide
  // they are means, not moves, and `weights` gets the weight behind each if it is not null.
  virtual void FindMoves(const BinPlanes& bins, const NodeLevels* levels, int vectors,
                         const MovePlanes& moves, const BinPlanes& weights, float* temp) const = 0;
};
std::unique_ptr<Mixer> MakePairedMixer(const LevelPlan& plan, SimdTarget target);
std::unique_ptr<Mixer> MakeFloatMixer(const LevelPlan& plan, SimdTarget target);

// Moves each pixel by what the two levels and the four nodes around it say.
class Slicer {
 public:
  struct Input {
    Tile positions;
    Tile samples;         // a pixel without a position is copied from here
    const Span* bands;    // from a scan of LevelLayout::BandRows()
    const Span* columns;  // their unions over each row of cells
    int column_pitch;     // from one such row to the next
    MovePlanes moves;
    int16_t* temp;  // three vectors for each level
  };

  virtual ~Slicer() = default;
  // `out` may be in.samples.
  virtual void Run(const Input& in, const Tile& out) const = 0;
};
std::unique_ptr<Slicer> MakeSlicer(const LevelPlan& plan, const ChannelSpec& spec);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_STAGES_H_
