#include "core/methods/fourier/local_range.h"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/fourier/local_range.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// Replaces each of the first count - window + 1 vectors, `step` samples apart, by the maximum of
// the `window` that start there. Van Herk's method: each is a suffix of one run of `window` and a
// prefix of the next.
void RunningMax(uint16_t* samples, ptrdiff_t step, int count, int window, uint16_t* prefixes) {
  for (int start = 0; start < count; start += window) {
    const int end = std::min(start + window, count);
    U16 prefix = hn::Zero(kU16);
    for (int i = start; i < end; ++i) {
      prefix = hn::Max(prefix, hn::Load(kU16, samples + i * step));
      hn::Store(prefix, kU16, prefixes + i * kWordLanes);
    }
  }
  for (int start = 0; start + window <= count; start += window) {
    U16 suffix = hn::Zero(kU16);
    for (int i = start + window - 1; i >= start; --i) {
      suffix = hn::Max(suffix, hn::Load(kU16, samples + i * step));
      const int last = std::min(i + window, count) - 1;
      hn::Store(hn::Max(suffix, hn::Load(kU16, prefixes + last * kWordLanes)), kU16,
                samples + i * step);
    }
  }
}

// Makes each of `count` samples the maximum of itself and the one `distance` further on.
void MaxWithLater(uint16_t* samples, ptrdiff_t count, int distance) {
  for (ptrdiff_t i = 0; i < count; i += kWordLanes) {
    hn::Store(hn::Max(hn::Load(kU16, samples + i), hn::LoadU(kU16, samples + i + distance)), kU16,
              samples + i);
  }
}

}  // namespace

int MeasureLocalRange(const Tile& in, Size radius, uint16_t* maxima, uint16_t* prefixes) {
  const Tile all = in.Widened(radius);
  const ptrdiff_t stride = RoundUp(all.size.width, kWordLanes);
  for (int y = 0; y < all.size.height; ++y) {
    std::copy_n(all.Row(y), all.size.width, maxima + y * stride);
  }
  for (int x = 0; x < stride; x += kWordLanes) {
    RunningMax(maxima + x, stride, all.size.height, 2 * radius.height + 1, prefixes);
  }

  // Along the rows, taken as one: doubling up to a vector's width, then van Herk on vectors.
  const int window = 2 * radius.width + 1;
  const ptrdiff_t count = stride * in.size.height;
  int covered = 1;
  for (; 2 * covered <= std::min(window, kWordLanes); covered *= 2) {
    MaxWithLater(maxima, count, covered);
  }
  if (window >= 2 * kWordLanes) {
    RunningMax(maxima, kWordLanes, static_cast<int>(count / kWordLanes), window / kWordLanes,
               prefixes);
    covered = window / kWordLanes * kWordLanes;
  }
  MaxWithLater(maxima, count, window - covered);

  U16 rise = hn::Zero(kU16);
  for (int y = 0; y < in.size.height; ++y) {
    for (int x = 0; x < in.size.width; x += kWordLanes) {
      const U16 maximum = hn::Load(kU16, maxima + y * stride + x);
      rise = hn::Max(rise, hn::Sub(maximum, hn::LoadU(kU16, in.Row(y) + x)));
    }
  }
  return hn::GetLane(hn::MaxOfLanes(kU16, rise));
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(MeasureLocalRange);

namespace {

std::pair<uint16_t*, uint16_t*> Carve(Size block, Size radius, Arena& arena) {
  const size_t samples = Size{RoundUp(block.width + 2 * radius.width, kTileAlignment),
                              block.height + 2 * radius.height}
                             .Area();
  return {arena.Take<uint16_t>(samples), arena.Take<uint16_t>(samples)};
}

}  // namespace

size_t LocalRangeScratchBytes(Size block, Size radius) {
  Arena arena;
  Carve(block, radius, arena);
  return arena.Used();
}

int LocalRange(const Tile& block, Size radius, Arena arena, SimdTarget target) {
  const auto [maxima, prefixes] = Carve(block.size, radius, arena);
  return BILATERAL_DISPATCH(MeasureLocalRange, target)(block, radius, maxima, prefixes);
}

}  // namespace bilateral
#endif  // HWY_ONCE
