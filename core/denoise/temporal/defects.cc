#include "core/denoise/temporal/defects.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/temporal/defects.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

namespace {

// Leaves room in a word for the ringing of a correction.
constexpr int kLargestResidual = 3 * INT16_MAX / 4;

struct Rows {
  const uint16_t* picture[3];
  const uint16_t* residuals[3];
};

// How much of each sample in the middle row is defect.
HWY_INLINE I16 Excess(const Rows& rows, int x, I16 suspect_from) {
  I16 lowest = SignedWords(INT16_MAX);
  I16 highest = SignedWords(INT16_MIN);
  I16 others = hn::Zero(kI16);
#pragma GCC unroll 9
  for (int i = 0; i < 9; ++i) {
    if (i == 4) continue;
    const I16 neighbour = LoadWords(rows.picture[i / 3] + x + i % 3 - 1);
    lowest = hn::Min(lowest, neighbour);
    highest = hn::Max(highest, neighbour);
    others = hn::Max(others, hn::Abs(LoadWords(rows.residuals[i / 3] + x + i % 3 - 1)));
  }
  const I16 own = LoadWords(rows.picture[1] + x);
  const I16 residual = LoadWords(rows.residuals[1] + x);
  const I16 zero = hn::Zero(kI16);
  const I16 above = hn::Min(hn::SaturatedSub(own, highest), hn::SaturatedSub(residual, others));
  const I16 below = hn::Max(hn::SaturatedSub(own, lowest), hn::SaturatedAdd(residual, others));
  const I16 alone_from = hn::SaturatedAdd(others, hn::ShiftRight<1>(others));
  return hn::IfThenElseZero(hn::Gt(hn::Abs(residual), hn::Max(suspect_from, alone_from)),
                            hn::Add(hn::Max(above, zero), hn::Min(below, zero)));
}

template <bool kPlain>
HWY_INLINE void SubtractRow(const ResidualRule& rule, const uint16_t* picture,
                            const uint16_t* predicted, int width, uint16_t* residuals) {
  const I16 offset = SignedWords(
      static_cast<int>(rule.exposure.offset + std::copysign(0.5F, rule.exposure.offset)));
  const I16 gain = SignedWords(static_cast<int>(rule.exposure.gain * (1 << 15)));
  const Hole hole = rule.hole;
  for (int x = 0; x < width; x += kWordLanes) {
    const I16 now = LoadWords(picture + x);
    I16 before = LoadWords(predicted + x);
    if (!kPlain && hole) {
      const I16 word = SignedWords(*hole);
      before = hn::IfThenElse(hn::Or(hn::Eq(now, word), hn::Eq(before, word)), now, before);
    } else if (!kPlain) {
      before = hn::SaturatedAdd(before, hn::Add(hn::MulFixedPoint15(before, gain), offset));
    }
    StoreWords(hn::Min(hn::Max(hn::SaturatedSub(now, before), SignedWords(-kLargestResidual)),
                       SignedWords(kLargestResidual)),
               residuals + x);
  }
}

}  // namespace

void TakeResidual(const ResidualRule& rule, const Tile& picture, const Tile& predicted,
                  const Tile& residual, Arena arena) {
  const auto [width, height] = residual.size;
  const bool plain = !rule.hole && rule.exposure.offset == 0 && rule.exposure.gain == 0;
  const auto subtract = [&](int y) HWY_ATTR {
    FetchAhead(predicted.Part(0, 0, residual.size), y, width);
    (plain ? SubtractRow<true> : SubtractRow<false>)(rule, picture.Row(y) - 1, predicted.Row(y) - 1,
                                                     width + 2, residual.Row(y) - 1);
  };
  for (int y = -1; y <= height; ++y) subtract(y);
  if (rule.least_defect == 0) return;

  // Repairs wait until all are known, so that none depends on another.
  struct Repair {
    int x;
    int y;
  };
  const I16 suspect_from =
      SignedWords(static_cast<int>(std::min<float>(rule.least_defect, INT16_MAX)));
  auto* repairs = arena.Take<Repair>(Size{DivideUp(width, kWordLanes), height}.Area());
  auto* excesses = arena.Take<uint16_t>(Size{RoundUp(width, kWordLanes), height}.Area());
  int count = 0;
  for (int y = 0; y < height; ++y) {
    const Rows rows = {{picture.Row(y - 1), picture.Row(y), picture.Row(y + 1)},
                       {residual.Row(y - 1), residual.Row(y), residual.Row(y + 1)}};
    for (int x = 0; x < width; x += kWordLanes) {
      if (hn::AllFalse(kI16, hn::Gt(hn::Abs(LoadWords(rows.residuals[1] + x)), suspect_from)))
        continue;
      StoreWords(Excess(rows, x, suspect_from), excesses + count * kWordLanes);
      repairs[count++] = {x, y};
    }
  }
  for (int i = 0; i < count; ++i) {
    for (const Tile* tile : {&picture, &residual}) {
      uint16_t* at = tile->Row(repairs[i].y) + repairs[i].x;
      StoreWords(hn::Sub(LoadWords(at), LoadWords(excesses + i * kWordLanes)), at);
    }
  }
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(TakeResidual);

ResidualFunction ResidualTaker(SimdTarget target) {
  return BILATERAL_DISPATCH(TakeResidual, target);
}

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
