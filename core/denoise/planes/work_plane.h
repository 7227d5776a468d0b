// The denoiser's own planes: one signed 16-bit word for each sample.
#ifndef BILATERAL_CORE_DENOISE_PLANES_WORK_PLANE_H_
#define BILATERAL_CORE_DENOISE_PLANES_WORK_PLANE_H_

#include <optional>

#include "core/blocks/block_grid.h"
#include "core/plan/sigmas.h"

namespace bilateral::denoise {

template <typename T>
using PerColour = std::array<T, kColours>;

// The word that means "no data", if there is one.
using Hole = std::optional<int16_t>;

// A share of 1, in a plane of shares.
constexpr int kWholeShare = INT16_MAX;

// The words of a 128-bit vector, which a kernel loads into wider ones at no cost.
struct alignas(16) EightWords {
  // All of them, rounded and saturated.
  static EightWords Of(float value) {
    EightWords all;
    all.words.fill(static_cast<int16_t>(std::min(value + 0.5F, float{INT16_MAX})));
    return all;
  }

  std::array<int16_t, 8> words{};
};

// Passes that write whole vectors work on blocks of this size. Its tiles fit a second-level cache
// together, and a quarter of its width is still whole vectors.
constexpr Size kBlock = {384, 64};
// For passes that only stream through memory.
constexpr Size kLongBlock = {2048, 32};
// For passes that take a DCT. With one more DCT for a shifted grid, its width and half of it just
// fill whole vectors.
constexpr Size kWideBlock = {480, 96};

constexpr int Log2(int power_of_two) { return __builtin_ctz(power_of_two); }

inline Size Halved(Size size) { return {DivideUp(size.width, 2), DivideUp(size.height, 2)}; }
inline Block Halved(const Block& block) { return {block.x / 2, block.y / 2, Halved(block.size)}; }

inline Block Doubled(const Block& block) {
  return {2 * block.x, 2 * block.y, {2 * block.size.width, 2 * block.size.height}};
}

// The filter in space works out its patch weights once for each group of 2x4 samples.
constexpr Size kGroup = {2, 4};
// A group's window: the groups beside it, and half of those above and below.
constexpr Size kWindow = {3 * kGroup.width, 2 * kGroup.height};

inline Size InWholeGroups(Size size) {
  return {RoundUp(size.width, kGroup.width), RoundUp(size.height, kGroup.height)};
}
inline Size GroupsOf(Size size) {
  return {DivideUp(size.width, kGroup.width), DivideUp(size.height, kGroup.height)};
}
inline Block GroupsOf(const Block& block) {
  return {block.x / kGroup.width, block.y / kGroup.height, GroupsOf(block.size)};
}
inline Block Widened(const Block& block, int margin) {
  return {block.x - margin,
          block.y - margin,
          {block.size.width + 2 * margin, block.size.height + 2 * margin}};
}

// It can be read and written in whole groups, up to the next whole vector and a vector further.
inline Tile CarveTile(Size size, Arena& arena) {
  constexpr size_t kDctOverrun = 8 * size_t{kTileAlignment};  // a vector of DCTs reads this far
  // An odd number of cache lines spreads a column over every set of the cache.
  const int stride = ((DivideUp(size.width, kTileAlignment) + 1) | 1) * kTileAlignment;
  const size_t area = Size{stride, RoundUp(size.height, kGroup.height)}.Area();
  return {arena.Take<uint16_t>(area + kDctOverrun), stride, size};
}

class WorkPlane {
 public:
  WorkPlane() = default;
  WorkPlane(Size size, Arena& arena);

  Size Extent() const { return samples_.size; }
  BlockGrid Blocks() const { return {samples_.size, kBlock}; }

  Tile At(const Block& block) const { return samples_.Part(block.x, block.y, block.size); }

  // Starts to bring a block into the cache, for code that reads it in pieces too narrow for the
  // hardware to fetch ahead by itself.
  void Fetch(const Block& block) const;

  // The same for one cache line of some rows, anywhere.
  void FetchColumn(int x, int y, int rows) const {
    if (x < 0 || x >= samples_.size.width || y < 0 || y + rows > samples_.size.height) return;
#pragma GCC unroll 16
    for (int i = 0; i < rows; ++i) __builtin_prefetch(samples_.Row(y + i) + x, 0, 2);
  }

  // Must follow any writing. Nearly every View() is then in place.
  void MirrorMargins() const;

  // For reading: the samples in place, or a copy with mirrored borders.
  Tile View(const Block& block, Arena& arena) const {
    const bool inside =
        block.x >= -kMargin && block.x + block.size.width <= samples_.size.width + kMargin &&
        block.y >= -kMargin && block.y + block.size.height <= samples_.size.height + kMargin;
    return inside ? At(block) : Mirrored(block, arena);
  }

 private:
  // The halos of two scales of the filter in space.
  static constexpr int kMargin = 16;

  Tile Mirrored(const Block& block, Arena& arena) const;

  Tile samples_;
};

// Gives every thread enough scratch memory for any pass, and calls task(plane, block, arena).
template <typename Task>
void RunLastPass(Workers& workers, const PerPlane<BlockGrid>& grids, const Task& task) {
  // The last pass holds most: 4 channels in and out, 3 colours twice, and 8 tiles of work.
  constexpr size_t kMostTiles = 22;
  constexpr Size kLargestTile = {kWideBlock.width + 2 * PlaneReader::kMaxOverhang,
                                 kWideBlock.height + 32};
  workers.Reserve(kMostTiles * kLargestTile.Area() * sizeof(uint16_t));
  RunBlocks(workers, grids, [&](int plane, const BlockJob& job, int thread) {
    task(plane, job.block, workers.Scratch(thread));
  });
}

// The same, and keeps the helpers awake for the next pass.
template <typename Task>
void RunPass(Workers& workers, const PerPlane<BlockGrid>& grids, const Task& task) {
  RunLastPass(workers, grids, task);
  workers.Pool().Announce();
}

// Calls planes(colour).MirrorMargins() for each of the first `colours`.
template <typename Planes>
void MirrorMargins(Workers& workers, int colours, const Planes& planes) {
  workers.Pool().Run(colours, [&](int colour, int /*thread*/) { planes(colour).MirrorMargins(); });
  workers.Pool().Announce();
}

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_PLANES_WORK_PLANE_H_
