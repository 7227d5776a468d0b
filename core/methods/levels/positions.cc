#include "core/methods/levels/stages.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/levels/positions.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/native_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
#if BILATERAL_HAS_WORD_KERNELS
namespace {

template <bool kWindows>
int WriteAll(const BinScale& scale, const Tile samples, int origin, Span values, const Tile mask,
             int hole, int next_after, const Tile positions) {
  const U16 origins = Words(origin);
  const U16 low = Words(values.low);
  const U16 extent = Words(values.high - values.low);
  const U16 holes = Words(hole);
  const U16 mark = Words(hole >= 0 ? kNoPosition : 0);
  const U16 shift = Words(1 << scale.shift);
  const U16 factor = Words(scale.factor);
  const U16 next = Words(next_after + 1);
  U16 beyond = Words(UINT16_MAX);  // smaller samples wrap around, and lose
  for (int y = 0; y < samples.size.height; ++y) {
    for (int x = 0; x < samples.size.width; x += kWordLanes) {
      const U16 sample = hn::LoadU(kU16, samples.Row(y) + x);
      U16 none = hn::IfThenElseZero(hn::Eq(hn::LoadU(kU16, mask.Row(y) + x), holes), mark);
      U16 counts = sample;
      if constexpr (kWindows) {
        beyond = hn::Min(beyond, hn::Sub(sample, next));
        const U16 outside = hn::SaturatedSub(hn::Sub(sample, low), extent);
        none = hn::IfThenElse(hn::Eq(outside, hn::Zero(kU16)), none, Words(kNoPosition));
        counts = hn::Sub(sample, origins);
      }
      hn::StoreU(hn::Or(hn::MulHigh(hn::Mul(counts, shift), factor), none), kU16,
                 positions.Row(y) + x);
    }
  }
  const int least = next_after + 1 + SmallestLane(beyond);
  return kWindows && least <= scale.peak ? least : -1;
}

int WritePositions(const BinScale& scale, const Tile& samples, int origin, Span values,
                   const Tile& mask, int hole, int next_after, const Tile& positions) {
  return (scale.OneWindow() ? WriteAll<false> : WriteAll<true>)(scale, samples, origin, values,
                                                                mask, hole, next_after, positions);
}

template <int kRows>
Span ScanRows(const Tile positions, int per_bin, Span* columns) {
  // Exact for ten bits and any step, and for a power of two.
  constexpr int kBits = 20;
  const int64_t per_position = DivideUp(1 << kBits, per_bin);
  Span all = kNoBins;
  for (int top = 0; top < positions.size.height; top += kRows) {
    for (int x = 0; x < positions.size.width; x += kWordLanes) {
      const uint16_t* column = positions.Row(top) + x;
      U16 low = hn::LoadU(kU16, column);
      I16 high = hn::BitCast(kI16, low);
#pragma GCC unroll 8
      for (int y = 1; y < kRows; ++y) {
        const U16 row = hn::LoadU(kU16, column + y * positions.stride);
        low = hn::Min(low, row);
        high = hn::Max(high, hn::BitCast(kI16, row));
      }
      const int highest =
          INT16_MAX - SmallestLane(hn::Sub(Words(INT16_MAX), hn::BitCast(kU16, high)));
      const Span bins = {static_cast<int>(SmallestLane(low) * per_position >> kBits),
                         static_cast<int>(highest * per_position >> kBits) + 1};
      all = Union(all, bins);
      *columns++ = bins;
    }
  }
  return all;
}

Span ScanBins(const Tile& positions, int rows, int per_bin, Span* columns) {
  auto* scan = rows == 2 ? ScanRows<2> : ScanRows<8>;
  if (rows == 3) scan = ScanRows<3>;
  if (rows == 4) scan = ScanRows<4>;
  if (rows == 6) scan = ScanRows<6>;
  return scan(positions, per_bin, columns);
}

void ScanFlat(const Tile& samples, int rows, Span* columns) {
  for (int top = 0; top < samples.size.height; top += rows) {
    for (int x = 0; x < samples.size.width; x += kWordLanes) {
      const uint16_t* column = samples.Row(top) + x;
      const int value = *column;
      U16 changes = hn::Zero(kU16);
      for (int y = 0; y < rows; ++y, column += samples.stride) {
        changes = hn::Or(changes, hn::Xor(hn::LoadU(kU16, column), Words(value)));
      }
      const bool flat = hn::AllTrue(kU16, hn::Eq(changes, hn::Zero(kU16)));
      *columns++ = flat ? Span{value, value} : kUneven;
    }
  }
}

void UniteSpans(const Span* spans, int count, int step, int outputs, Span* out) {
  static_assert(sizeof(Span) == 2 * sizeof(int32_t));
  for (int i = 0; i < outputs; i += kFloatLanes / 2) {
    I32 low = hn::LoadU(kI32, &spans[i].low);
    I32 high = low;
    for (int j = 1; j < count; ++j) {
      const I32 other = hn::LoadU(kI32, &spans[i + j * step].low);
      low = hn::Min(low, other);
      high = hn::Max(high, other);
    }
    hn::StoreU(hn::OddEven(high, low), kI32, &out[i].low);
  }
}

}  // namespace

PositionKernels OwnPositionKernels() {
  return {kWordLanes, WritePositions, ScanBins, ScanFlat, UniteSpans};
}

#else

PositionKernels OwnPositionKernels() { return {}; }

#endif  // BILATERAL_HAS_WORD_KERNELS
}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(OwnPositionKernels);

PositionKernels PositionKernelsFor(SimdTarget target) {
  return BILATERAL_DISPATCH(OwnPositionKernels, target)();
}

}  // namespace bilateral
#endif  // HWY_ONCE
