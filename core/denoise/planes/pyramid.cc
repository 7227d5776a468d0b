#include "core/denoise/planes/pyramid.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/planes/pyramid.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

namespace {

void HalveAroundHoles(const Tile& fine, const Tile& coarse, int hole) {
  for (int y = 0; y < coarse.size.height; ++y) {
    for (int x = 0; x < coarse.size.width; x += kFloatLanes) {
      I32 sums = hn::Zero(kI32);
      I32 counts = sums;
      for (int i = 0; i < 2 * kSteps; ++i) {
        const I16 words = LoadWords(fine.Row(2 * y + i % 2) + 2 * x + i / 2);
        const I16 valid = hn::IfThenZeroElse(hn::Eq(words, SignedWords(hole)), SignedWords(1));
        sums = AddPairs(hn::Mul(words, valid), sums);
        counts = AddPairs(valid, counts);
      }
      const I32 means = RoundInRange(hn::Div(AsFloats(sums), hn::Max(AsFloats(counts), Floats(1))));
      StorePairs(hn::IfThenElse(hn::Eq(counts, hn::Zero(kI32)), hn::Set(kI32, hole), means),
                 coarse.Row(y) + x);
    }
  }
}

// The sums of the pairs of samples from `words` on, over `kRows` rows.
template <int kRows>
HWY_INLINE I32 SumsOfPairs(const uint16_t* words, ptrdiff_t stride, I32 sums) {
#pragma GCC unroll 8
  for (int i = 0; i < kRows * kSteps; ++i)
    sums = AddPairs(LoadWords(words + i % kRows * stride + i / kRows), sums);
  return sums;
}

// The sums of neighbouring lanes: those of `first`, then those of `second`.
HWY_INLINE I32 AddNeighbours(I32 first, I32 second) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Add(first, second);
#else
  return hn::Add(hn::ConcatEven(kI32, second, first), hn::ConcatOdd(kI32, second, first));
#endif
}

// Each sample of `coarse` becomes the rounded mean of 2^kBits samples squared.
template <int kBits>
void Shrink(const Tile fine, const Tile coarse) {
  constexpr int kSide = 1 << kBits;
  const I32 rounding = hn::Set(kI32, kSide);
  for (int y = 0; y < coarse.size.height; ++y) {
    const uint16_t* from = fine.Row(kSide * y);
    if (kBits == 1) {
      FetchAhead(fine, 2 * y, fine.size.width);
      FetchAhead(fine, 2 * y + 1, fine.size.width);
    }
    const auto means = [&](int x) HWY_ATTR {
      const I32 sums = SumsOfPairs<kSide>(from + kSide * x, fine.stride, rounding);
      if constexpr (kBits == 1) return hn::ShiftRight<2>(sums);
      return hn::ShiftRight<4>(AddNeighbours(
          sums, SumsOfPairs<kSide>(from + kSide * x + 2 * kFloatLanes, fine.stride, rounding)));
    };
    uint16_t* out = coarse.Row(y);
#pragma GCC unroll 2
    for (int x = 0; x < coarse.size.width; x += kFloatLanes) StorePairs(means(x), out + x);
  }
}

void HalveTile(const Tile& fine, const Tile& coarse, Hole hole) {
  hole ? HalveAroundHoles(fine, coarse, *hole) : Shrink<1>(fine, coarse);
}

void QuarterTile(const Tile& fine, const Tile& coarse, Hole hole, Arena arena) {
  if (!hole) return Shrink<2>(fine, coarse);
  const Tile half = CarveTile(Halved(fine.size), arena);
  HalveAroundHoles(fine, half, *hole);
  HalveAroundHoles(half, coarse, *hole);
}

HWY_INLINE I16 QuarterOfTheWay(I16 from, I16 to) {
  return hn::Add(from, hn::MulFixedPoint15(hn::SaturatedSub(to, from), SignedWords(1 << 13)));
}

template <bool kHoles>
void AddEnlarged(const Tile fine, const Tile coarse, const Tile out, int hole, Arena arena) {
  const int width = out.size.width;
  const Tile widened = CarveTile({width + kTileAlignment, 3}, arena);
  for (int y = -1; 2 * y <= out.size.height; ++y) {
    const uint16_t* source = coarse.Row(y);
    FetchAhead({coarse.origin, coarse.stride, Halved(out.size)}, y, width / 2);
    uint16_t* lower = widened.Row(y & 1);
    const uint16_t* upper = widened.Row(~y & 1);
    for (int x = 0; 2 * x < width; x += kWordLanes) {
      const I16 own = LoadWords(source + x);
      hn::StoreInterleaved2(hn::BitCast(kU16, QuarterOfTheWay(own, LoadWords(source + x - 1))),
                            hn::BitCast(kU16, QuarterOfTheWay(own, LoadWords(source + x + 1))),
                            kU16, lower + 2 * x);
    }
    if (y < 0) continue;
    // The two rows between `upper` and `lower`. At the top and the bottom, one goes to a spare row.
    const int rows[] = {y > 0 ? 2 * y - 1 : 0, std::min(2 * y, out.size.height - 1)};
    const uint16_t* const in[] = {fine.Row(rows[0]), fine.Row(rows[1])};
    uint16_t* const sums[] = {y > 0 ? out.Row(rows[0]) : widened.Row(2),
                              2 * y < out.size.height ? out.Row(rows[1]) : widened.Row(2)};
    for (const int row : rows) FetchAhead(fine, row, width);
#pragma GCC unroll 2
    for (int x = 0; x < width; x += kWordLanes) {
      const I16 above = LoadWords(upper + x);
      const I16 below = LoadWords(lower + x);
      const I16 quarter = hn::MulFixedPoint15(hn::SaturatedSub(below, above), SignedWords(1 << 13));
      const I16 enlarged[] = {hn::Add(above, quarter), hn::Sub(below, quarter)};
#pragma GCC unroll 2
      for (int i = 0; i < 2; ++i) {
        const I16 own = LoadWords(in[i] + x);
        const I16 sum = hn::SaturatedAdd(own, enlarged[i]);
        StoreWords(kHoles ? hn::IfThenElse(hn::Eq(own, SignedWords(hole)), own, sum) : sum,
                   sums[i] + x);
      }
    }
  }
}

void AddEnlargedTile(const Tile& fine, const Tile& coarse, const Tile& out, Hole hole,
                     Arena arena) {
  (hole ? AddEnlarged<true> : AddEnlarged<false>)(fine, coarse, out, hole.value_or(0), arena);
}

void Subtract(const Tile& a, const Tile& b, const Tile& out) {
  const Size size = out.size;
  for (int y = 0; y < size.height; ++y) {
    const uint16_t* const rows[] = {a.Row(y), b.Row(y)};
    uint16_t* differences = out.Row(y);
#pragma GCC unroll 4
    for (int x = 0; x < size.width; x += kWordLanes) {
      StoreWords(hn::SaturatedSub(LoadWords(rows[0] + x), LoadWords(rows[1] + x)), differences + x);
    }
  }
}

}  // namespace

const PyramidKernels* PyramidKernelTable() {
  static constexpr PyramidKernels kTable = {HalveTile, QuarterTile, AddEnlargedTile, Subtract};
  return &kTable;
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(PyramidKernelTable);

const PyramidKernels& PyramidKernelsFor(SimdTarget target) {
  return *BILATERAL_DISPATCH(PyramidKernelTable, target)();
}

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
