#include "core/image/plane_reader.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/image/plane_reader.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

void ReverseSamples(const uint16_t* from, int count, uint16_t* to) {
  if (count < kWordLanes) {
    std::reverse_copy(from, from + count, to);
    return;
  }
  for (int next = 0; next < count; next += kWordLanes) {
    const int i = std::min(next, count - kWordLanes);
    hn::StoreU(hn::Reverse(kU16, hn::LoadU(kU16, from + count - kWordLanes - i)), kU16, to + i);
  }
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(ReverseSamples);

PlaneReader::PlaneReader(const Layout& layout, int plane, SimdTarget target)
    : packing_(layout.format, plane, target),
      groups_(DivideUp(layout.width, layout.format.planes[plane].sub_x)),
      reverse_(BILATERAL_DISPATCH(ReverseSamples, target)) {
  for (int c = 0; c < packing_.channels; ++c) {
    widths_[c] = DivideUp(layout.width * packing_.per_group[c], layout.format.planes[plane].sub_x);
  }
}

Tiles PlaneReader::Carve(Size size, Size halo, Arena& arena) const {
  Tiles tiles;
  for (int c = 0; c < packing_.channels; ++c) {
    const int width = size.width * packing_.per_group[c];
    const int reach = halo.width * packing_.per_group[c];
    const int margin = RoundUp(reach + kMaxOverhang * packing_.per_group[c], kTileAlignment);
    const int stride = TileStride(margin + width + reach);
    auto* samples = arena.Take<uint16_t>(Size{stride, size.height + 2 * halo.height}.Area());
    samples += static_cast<ptrdiff_t>(halo.height) * stride + margin;
    tiles[c] = {samples, stride, {width, size.height}};
  }
  return tiles;
}

void PlaneReader::Load(const InputRows& rows, const Block& block, Size halo,
                       const Tiles& tiles) const {
  const int left = block.x - halo.width;
  const int right = block.x + block.size.width + halo.width;
  // A block that overhangs the plane mirrors samples from further left than its halo.
  const int first = std::max(std::clamp(2 * (groups_ - 1) - right, left - kMaxOverhang, left), 0);
  const int height = block.size.height + 2 * halo.height;
  Tiles targets = tiles;
  for (int c = 0; c < packing_.channels; ++c) {
    targets[c].origin = tiles[c].Row(-halo.height) + (first - block.x) * packing_.per_group[c];
  }
  packing_.Unpack(rows, first, block.y - halo.height, {std::min(right, groups_) - first, height},
                  targets);

  for (int c = 0; c < packing_.channels; ++c) {
    const int scale = packing_.per_group[c];
    const int width = widths_[c];
    const int begin = first * scale;
    if (left >= 0 && right * scale <= width) continue;
    for (int j = 0; j < height; ++j) {
      uint16_t* row = targets[c].Row(j);  // holds sample `begin`
      const int loaded = std::min(right * scale, width) - begin;
      if (loaded == 1) {
        std::fill(row + left * scale - begin, row + right * scale - begin, row[0]);
        continue;
      }
      // Each pass reflects what is there about its outermost sample.
      for (int end = loaded; end < right * scale - begin; end += loaded - 1) {
        const int count = std::min(loaded - 1, right * scale - begin - end);
        reverse_(row + end - 1 - count, count, row + end);
      }
      for (int start = 0; start > left * scale - begin; start -= loaded - 1) {
        const int count = std::min(loaded - 1, start - left * scale + begin);
        reverse_(row + start + 1, count, row + start - count);
      }
    }
  }
}

}  // namespace bilateral
#endif  // HWY_ONCE
