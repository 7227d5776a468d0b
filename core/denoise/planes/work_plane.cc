#include "core/denoise/planes/work_plane.h"

#include <algorithm>
#include <cstring>

namespace bilateral::denoise {

// A row's left margin lies at the end of the row before. An odd number of cache lines spreads a
// column over every set of the cache.
WorkPlane::WorkPlane(Size size, Arena& arena) {
  static_assert(2 * kMargin <= kTileAlignment);
  const int stride = ((DivideUp(size.width, kTileAlignment) + 1) | 1) * kTileAlignment;
  auto* words =
      arena.Take<uint16_t>(kTileAlignment + Size{stride, size.height + 2 * kMargin}.Area());
  samples_ = Tile{words, stride, {}}.Part(kTileAlignment, kMargin, size);
}

void WorkPlane::Fetch(const Block& block) const {
  const auto [width, height] = samples_.size;
  const int left = std::max(block.x, 0) & -kTileAlignment;
  const int right = std::min(block.x + block.size.width, width);
  for (int y = std::max(block.y, 0); y < std::min(block.y + block.size.height, height); ++y) {
    for (int x = left; x < right; x += kTileAlignment) __builtin_prefetch(samples_.Row(y) + x);
  }
  asm volatile("");  // or GCC takes the function for one with no effect
}

void WorkPlane::MirrorMargins() const {
  const auto [width, height] = samples_.size;
  if (width == 0) return;
  // Four samples at a time.
  const auto reverse = [](const uint16_t* from, uint16_t* to) {
#pragma GCC unroll 4
    for (int i = 0; i < kMargin; i += 4) {
      constexpr uint64_t kEven = 0x0000FFFF0000FFFF;
      uint64_t four = 0;
      std::memcpy(&four, from + kMargin - 4 - i, sizeof four);
      four = four << 32 | four >> 32;
      four = (four & kEven) << 16 | (four >> 16 & kEven);
      std::memcpy(to + i, &four, sizeof four);
    }
  };
  for (int y = 0; y < height; ++y) {
    constexpr int kRowsAhead = 8;  // within the margin
    for (const int x : {-1, 0, width - 1, width + kMargin - 1})
      __builtin_prefetch(samples_.Row(y + kRowsAhead) + x);
    uint16_t* row = samples_.Row(y);
    if (width > kMargin) {
      reverse(row + 1, row - kMargin);
      reverse(row + width - 1 - kMargin, row + width);
      continue;
    }
    for (int i = 0; i < kMargin; ++i) {
      row[-1 - i] = row[Mirror(-1 - i, width)];
      row[width + i] = row[Mirror(width + i, width)];
    }
  }
  for (int i = 0; i < kMargin; ++i) {
    for (const int y : {-1 - i, height + i}) {
      std::copy_n(samples_.Row(Mirror(y, height)) - kMargin, width + 2 * kMargin,
                  samples_.Row(y) - kMargin);
    }
  }
}

Tile WorkPlane::Mirrored(const Block& block, Arena& arena) const {
  const auto [width, height] = samples_.size;
  const Tile copy = CarveTile(block.size, arena);
  const int first = std::clamp(-kMargin - block.x, 0, block.size.width);
  const int end = std::clamp(width + kMargin - block.x, first, block.size.width);
  for (int y = 0; y < block.size.height; ++y) {
    const uint16_t* from = samples_.Row(Mirror(block.y + y, height));
    uint16_t* to = copy.Row(y);
    for (int x = 0; x < first; ++x) to[x] = from[Mirror(block.x + x, width)];
    if (first < end) std::copy_n(from + block.x + first, end - first, to + first);
    for (int x = end; x < block.size.width; ++x) to[x] = from[Mirror(block.x + x, width)];
  }
  return copy;
}

}  // namespace bilateral::denoise
