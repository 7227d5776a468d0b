#include "core/denoise/spatial/scale_filter.h"

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/spatial/scale_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

namespace {

constexpr int kMostDirections = 4;

// Each direction stands for the opposite neighbour too.
struct Directions {
  int count;
  int right[kMostDirections];
  int down[kMostDirections];
};

constexpr Directions DirectionsOf(Neighbours neighbours) {
  if (neighbours == Neighbours::kKnights) return {2, {2, -1}, {1, 2}};
  return {neighbours == Neighbours::kEight ? 4 : 2, {1, 0, 1, -1}, {0, 1, 1, 1}};
}

constexpr int kRows = kGroup.height;
// A row of groups, from the one left of the block. Fixed, so that one register addresses a band.
constexpr int kGroups =
    RoundUp((ScaleRule::kWidest + 2 * ScaleRule::kHalo) / kGroup.width + 2, 16) + 16;

// The rows between the middles of two groups.
struct Band {
  float powers[kMostDirections][kGroups];
  uint16_t weighted[kMostDirections][kRows][2 * kGroups];  // range-weighted differences
};

// Summed down each group's patch.
struct Columns {
  float powers[kMostDirections][kGroups];
};

// For the band around the top of group row `y`.
template <Neighbours kNeighbours, bool kHoles>
HWY_INLINE void CompareRows(const ScaleRule rule, const ScaleBlock& block, int y, const Band& above,
                            Band& band, Columns& columns) {
  constexpr Directions kTo = DirectionsOf(kNeighbours);
  const Tile in = block.in.Part(-kGroup.width, kRows * y - kRows / 2);
  const Tile deviations = block.deviations.Part(0, y);
  const I16 hole = SignedWords(rule.hole.value_or(0));
  const int width = block.in.size.width / 2 + 2;
  for (int x = 0; x < width; x += kFloatLanes) {
    const F32 sigmas =
        hn::Add(LoadAsFloats(deviations.Row(0) + x), LoadAsFloats(deviations.Row(1) + x));
    const I16 cutoff = ForBothWords(hn::Min(
        hn::Mul(sigmas, Floats(rule.sample_cutoff / (2 * kWholeShare))), Floats(INT16_MAX)));
    // An edge counts for no more than this in a patch, so the flat sides of it are still smoothed.
    const U16 half = hn::ShiftRight<1>(hn::BitCast(kU16, cutoff));
    ProductSums powers[kTo.count];
#pragma GCC unroll 8
    for (int i = 0; i < kRows * kSteps; ++i) {
      const int at = 2 * x + i / kRows;
      const I16 own = LoadWords(in.Row(i % kRows) + at);
#pragma GCC unroll 4
      for (int d = 0; d < kTo.count; ++d) {
        const I16 other = LoadWords(in.Row(i % kRows + kTo.down[d]) + at + kTo.right[d]);
        I16 difference = hn::SaturatedSub(other, own);
        if (kHoles)
          difference =
              hn::IfThenZeroElse(hn::Or(hn::Eq(own, hole), hn::Eq(other, hole)), difference);
        const I16 distance =
            hn::BitCast(kI16, hn::Min(hn::BitCast(kU16, hn::Abs(difference)), half));
        powers[d].Add(distance, distance);
        StoreWords(RangeWeighted(difference, cutoff), band.weighted[d][i % kRows] + at);
      }
    }
#pragma GCC unroll 4
    for (int d = 0; d < kTo.count; ++d) {
      const F32 power = AsFloats(powers[d].Total());
      StoreFloats(hn::Add(LoadFloats(above.powers[d] + x), power), columns.powers[d] + x);
      StoreFloats(power, band.powers[d] + x);
    }
  }
}

// Group row `y` lies between the two bands.
template <Neighbours kNeighbours>
HWY_INLINE void FilterRows(const ScaleRule rule, const ScaleBlock& block, int y, const Band& upper,
                           const Band& lower, const Columns& columns) {
  constexpr Directions kTo = DirectionsOf(kNeighbours);
  const Tile in = block.in.Part(0, kRows * y);
  const Tile out = block.out.Part(0, kRows * y);
  const auto weighted = [&](int direction, int row) HWY_ATTR {
    return (row < kRows / 2 ? upper : lower).weighted[direction][(row + kRows / 2) % kRows] +
           kGroup.width;
  };
  const F32 cutoff =
      Floats(static_cast<double>(kWindow.Area()) * Square(rule.patch_cutoff / kWholeShare));
  const uint16_t* deviations = block.deviations.Row(y + 1) + 1;
  const int width = block.in.size.width / 2;
  for (int x = 0; x < width; x += kFloatLanes) {
    const F32 sigma = LoadAsFloats(deviations + x);
    const F32 per_power =
        hn::Div(Floats(1), hn::MulAdd(hn::Mul(sigma, sigma), cutoff, Floats(1e-6)));
    F32 weights[kTo.count];
    F32 half_total = Floats(rule.own_weight / 2);
#pragma GCC unroll 4
    for (int d = 0; d < kTo.count; ++d) {
      // (1 - t^2)^4: within 0.06 of a Gaussian whose sigma is a third of the cutoff.
      const F32 root = hn::Min(Positive(hn::NegMulAdd(SumOfThree(columns.powers[d] + x), per_power,
                                                      Floats(1 + rule.patch_allowance))),
                               Floats(1));
      const F32 square = hn::Mul(root, root);
      weights[d] = hn::Mul(square, square);
      half_total = hn::Add(half_total, weights[d]);
    }
    const F32 scale = hn::Div(Floats(rule.amount * (1 << 14)), half_total);
    I16 shares[kTo.count];
#pragma GCC unroll 4
    for (int d = 0; d < kTo.count; ++d) shares[d] = ForBothWords(hn::Mul(weights[d], scale));
#pragma GCC unroll 8
    for (int i = 0; i < kRows * kSteps; ++i) {
      const int at = 2 * x + i / kRows;
      I16 offset = hn::Zero(kI16);
#pragma GCC unroll 4
      for (int d = 0; d < kTo.count; ++d) {
        const I16 term =
            hn::Sub(LoadWords(weighted(d, i % kRows) + at),
                    LoadWords(weighted(d, i % kRows - kTo.down[d]) + at - kTo.right[d]));
        offset = hn::Add(offset, hn::MulFixedPoint15(term, shares[d]));
      }
      StoreWords(hn::SaturatedAdd(LoadWords(in.Row(i % kRows) + at), offset),
                 out.Row(i % kRows) + at);
    }
  }
}

template <Neighbours kNeighbours, bool kHoles>
void FilterBlock(const ScaleRule& rule, const ScaleBlock& block, Arena arena) {
  Band* above = arena.Take<Band>(1);
  Band* band = arena.Take<Band>(1);
  Columns& columns = *arena.Take<Columns>(1);

  for (int y = 0; y <= block.in.size.height / kRows; ++y, std::swap(above, band)) {
    for (int i = 0; i < kRows && block.in.origin != block.out.origin; ++i)
      FetchAhead(block.in, kRows * y + i, block.in.size.width);
    CompareRows<kNeighbours, kHoles>(rule, block, y, *above, *band, columns);
    if (y > 0) FilterRows<kNeighbours>(rule, block, y - 1, *above, *band, columns);
  }
}

template <Neighbours kNeighbours>
void FilterWith(const ScaleRule& rule, const ScaleBlock& block, Arena arena) {
  (rule.hole ? FilterBlock<kNeighbours, true> : FilterBlock<kNeighbours, false>)(rule, block,
                                                                                 arena);
}

}  // namespace

void FilterScale(const ScaleRule& rule, const ScaleBlock& block, Arena arena) {
  switch (rule.neighbours) {
    case Neighbours::kEight:
      return FilterWith<Neighbours::kEight>(rule, block, arena);
    case Neighbours::kFour:
      return FilterWith<Neighbours::kFour>(rule, block, arena);
    case Neighbours::kKnights:
      return FilterWith<Neighbours::kKnights>(rule, block, arena);
  }
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(FilterScale);

FilterScaleFunction ScaleFilter(SimdTarget target) {
  return BILATERAL_DISPATCH(FilterScale, target);
}

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
