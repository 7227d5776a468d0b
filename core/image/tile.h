// One channel of one block, unpacked to 16-bit samples.
#ifndef BILATERAL_CORE_IMAGE_TILE_H_
#define BILATERAL_CORE_IMAGE_TILE_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "core/base/arithmetic.h"

namespace bilateral {

// Samples in the widest vector. Tile rows start on such a boundary.
constexpr int kTileAlignment = 32;

// For rows of `width` samples. An odd number of cache lines spreads a column over every set of the
// cache.
constexpr int TileStride(int width) {
  return (DivideUp(width, kTileAlignment) | 1) * kTileAlignment;
}

struct Size {
  int width = 0;
  int height = 0;

  size_t Area() const { return static_cast<size_t>(width) * height; }
};

// A halo, if there is one, lies at negative coordinates and beyond the size.
struct Tile {
  uint16_t* origin = nullptr;
  ptrdiff_t stride = 0;  // in samples
  Size size;

  uint16_t* Row(int y) const { return origin + y * stride; }
  Tile Part(int x, int y, Size part = {}) const { return {Row(y) + x, stride, part}; }
  Tile Widened(Size margin) const {
    return {Row(-margin.height) - margin.width,
            stride,
            {size.width + 2 * margin.width, size.height + 2 * margin.height}};
  }
};

// Both ends are included.
struct Span {
  int low = 0;
  int high = 0;

  int Count() const { return high - low + 1; }
};

inline Span Union(Span a, Span b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }

}  // namespace bilateral

#endif  // BILATERAL_CORE_IMAGE_TILE_H_
