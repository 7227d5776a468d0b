// Which values a tile holds.
#if defined(BILATERAL_CORE_IMAGE_TILE_SCAN_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_IMAGE_TILE_SCAN_INL_H_
#undef BILATERAL_CORE_IMAGE_TILE_SCAN_INL_H_
#else
#define BILATERAL_CORE_IMAGE_TILE_SCAN_INL_H_
#endif

#include "core/base/simd/vectors-inl.h"
#include "core/image/tile.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

// Calls visit(U16) until every sample has been seen, some maybe twice, and no other.
template <typename Visit>
HWY_INLINE void VisitSamples(const Tile& tile, Visit visit) {
  const int last = tile.size.width - kWordLanes;
  const auto inside = hn::FirstN(kU16, tile.size.width);
  for (int y = 0; y < tile.size.height; ++y) {
    const uint16_t* row = tile.Row(y);
    for (int x = 0; x < last; x += kWordLanes) visit(hn::LoadU(kU16, row + x));
    visit(last >= 0 ? hn::LoadU(kU16, row + last)
                    : hn::IfThenElse(inside, hn::LoadU(kU16, row), Words(row[0])));
  }
}

inline Span ValueSpan(const Tile& tile) {
  U16 low = Words(0xFFFF);
  U16 high = Words(0);
  VisitSamples(tile, [&](U16 samples) HWY_ATTR {
    low = hn::Min(low, samples);
    high = hn::Max(high, samples);
  });
  return {hn::GetLane(hn::MinOfLanes(kU16, low)), hn::GetLane(hn::MaxOfLanes(kU16, high))};
}

// The smallest sample that is at least `floor`. There must be one.
inline int SmallestFrom(const Tile& tile, int floor) {
  U16 excess = Words(0xFFFF);  // smaller samples wrap around, and lose
  VisitSamples(tile, [&](U16 samples)
                         HWY_ATTR { excess = hn::Min(excess, hn::Sub(samples, Words(floor))); });
  return floor + hn::GetLane(hn::MinOfLanes(kU16, excess));
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_IMAGE_TILE_SCAN_INL_H_
