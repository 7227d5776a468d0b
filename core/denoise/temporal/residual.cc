#include "core/denoise/temporal/residual.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/temporal/residual.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

namespace {

// Leaves room in a word for the ringing of a correction.
constexpr int kLargestResidual = 3 * INT16_MAX / 4;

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

struct Range {
  I16 lowest;
  I16 highest;
};

HWY_INLINE Range Beside(const uint16_t* words) {
  const I16 left = LoadWords(words - 1);
  const I16 right = LoadWords(words + 1);
  return {hn::Min(left, right), hn::Max(left, right)};
}
HWY_INLINE Range Both(Range a, Range b) {
  return {hn::Min(a.lowest, b.lowest), hn::Max(a.highest, b.highest)};
}
HWY_INLINE Range With(Range range, I16 value) { return Both(range, {value, value}); }
HWY_INLINE I16 Clamped(I16 value, Range range) {
  return hn::Min(hn::Max(value, range.lowest), range.highest);
}

// Takes back as much of each `excess` of the residual as the sample also stands out in the picture.
HWY_NOINLINE void Repair(I16 excess, uint16_t* picture, ptrdiff_t stride, uint16_t* residual) {
  const auto three = [](const uint16_t* words)
                         HWY_ATTR { return With(Beside(words), LoadWords(words)); };
  const I16 own = LoadWords(picture);
  const I16 alone = hn::SaturatedSub(
      own,
      Clamped(own, Both(Both(three(picture - stride), three(picture + stride)), Beside(picture))));
  const I16 defect = Clamped(excess, With({alone, alone}, hn::Zero(kI16)));
  StoreWords(hn::Sub(own, defect), picture);
  StoreWords(hn::Sub(LoadWords(residual), defect), residual);
}

// Walks down one vector's columns, from row `top` to before `bottom`. Returns how many samples of
// each are limited.
template <bool kSecond>
HWY_INLINE I16 JudgeColumns(const ResidualBlock& block, int x, int top, int bottom, I16 cutoff,
                            I16 floor_share) {
  const I16 floor = hn::MulFixedPoint15(cutoff, floor_share);
  const I16 least_defect = hn::MulFixedPoint15(cutoff, SignedWords(3 * INT16_MAX / 4));
  const ptrdiff_t stride = block.residual.stride;
  uint16_t* row = block.residual.Row(top) + x;
  uint16_t* limits = block.limits.Row(top) + x;
  Range above = With(Beside(row - stride), LoadWords(row - stride));
  Range beside = Beside(row);
  I16 own = LoadWords(row);
  I16 limited = hn::Zero(kI16);
  for (int y = top; y < bottom; ++y, row += stride, limits += block.limits.stride) {
    const Range next = Beside(row + stride);
    const I16 next_own = LoadWords(row + stride);
    const Range below = With(next, next_own);
    const I16 shared = Clamped(own, Both(Both(above, beside), below));
    const I16 size = hn::Abs(shared);

    // The strongest line of three samples through this one. Its own must take part.
    const I16 across = hn::SaturatedAdd(beside.lowest, beside.highest);
    const I16 rising =
        hn::SaturatedAdd(hn::Max(hn::SaturatedAdd(above.highest, below.highest), across), shared);
    const I16 falling =
        hn::SaturatedAdd(hn::Min(hn::SaturatedAdd(above.lowest, below.lowest), across), shared);
    // A camera's gamma gives its noise a longer tail toward black, so a dark line must be a third
    // stronger.
    const I16 line = hn::Max(hn::MulFixedPoint15(rising, SignedWords(INT16_MAX / 3)),
                             hn::MulFixedPoint15(falling, SignedWords(-INT16_MAX / 4)));
    const I16 room =
        hn::Sub(cutoff, hn::Min(line, hn::SaturatedAdd(size, hn::ShiftRight<1>(size))));
    // The limit falls steeply, so that noise alone seldom reaches it.
    constexpr int kSteepnessBits = 3;
    const I16 steep = hn::ShiftLeft<kSteepnessBits>(
        Clamped(room, {hn::Zero(kI16), SignedWords(INT16_MAX >> kSteepnessBits)}));
    const I16 limit = hn::Max(steep, floor);
    limited = hn::Sub(limited, hn::VecFromMask(kI16, hn::Lt(steep, cutoff)));
    StoreWords(kSecond ? hn::Max(limit, LoadWords(limits)) : limit, limits);
    if (!kSecond) {
      const I16 excess = hn::SaturatedSub(own, shared);
      const auto suspect = hn::Gt(hn::Abs(excess), hn::Max(size, least_defect));
      if (HWY_UNLIKELY(!hn::AllFalse(kI16, suspect)))
        Repair(hn::IfThenElseZero(suspect, excess), block.picture.Row(y) + x, block.picture.stride,
               row);
    }
    above = With(beside, own);
    beside = next;
    own = next_own;
  }
  return limited;
}

// Where noise has long tails, a few samples reach the cutoff by chance, and would stay as specks.
// Lifts their limits. `limited` has the counts of these columns, and of two more on each side.
HWY_INLINE void ExcuseSpecks(const uint16_t* limited, const Tile& limits) {
  constexpr int kShortestLine = 6;
  const I16 own = LoadWords(limited);
  I16 near = own;
  for (const int x : {-2, -1, 1, 2}) near = hn::Add(near, LoadWords(limited + x));
  const auto specks =
      hn::And(hn::Gt(own, hn::Zero(kI16)), hn::Lt(near, SignedWords(kShortestLine)));
  if (hn::AllFalse(kI16, specks)) return;
  for (int y = 0; y < limits.size.height; ++y)
    StoreWords(hn::IfThenElse(specks, SignedWords(INT16_MAX), LoadWords(limits.Row(y))),
               limits.Row(y));
}

}  // namespace

void TakeResidual(const ResidualRule& rule, const ResidualBlock& shared_block, Arena arena) {
  const ResidualBlock block = shared_block;
  const Block& area = block.area;
  const int right = area.x + area.size.width;
  const int bottom = area.y + area.size.height;
  const bool plain = !rule.hole && rule.exposure.offset == 0 && rule.exposure.gain == 0;
  const int cells = DivideUp(right, kCell);
  auto* cell_cutoffs = arena.Take<uint16_t>(cells);
  auto* cutoffs = arena.Take<uint16_t>(cells * kCell);
  // With room for two columns of zeros on each side.
  uint16_t* limited = arena.Take<uint16_t>(right + 4) + 2;
  std::fill_n(limited - 2, area.x + 2, 0);
  const I16 floor_share = SignedWords(static_cast<int>(rule.line_floor_share * INT16_MAX));
  // (2 + V) / 2 is the root of 1 + V, to 6%.
  const F32 scale = Floats(rule.line_cutoff / (2 * Square(kWholeShare)));

  int subtracted = area.y - 1;
  for (int top = area.y, end = 0; top < bottom; top = end) {
    end = std::min((top / kCell + 1) * kCell, bottom);
    for (; subtracted <= end; ++subtracted) {
      const auto row = [&](const Tile& tile) { return tile.Row(subtracted) + area.x - 1; };
      FetchAhead(block.predicted.Part(0, 0, {right, bottom}), subtracted, right);
      (plain ? SubtractRow<true> : SubtractRow<false>)(rule, row(block.picture),
                                                       row(block.predicted), area.size.width + 2,
                                                       row(block.residual));
    }
    for (int x = 0; x < cells; x += kFloatLanes) {
      const F32 growth =
          hn::Add(LoadAsFloats(block.noise_left.Row(top / kCell) + x), Floats(2 * kWholeShare));
      const F32 cutoff =
          hn::Mul(hn::Mul(LoadAsFloats(block.deviations.Row(top / kCell) + x), scale), growth);
      StoreRounded(hn::Min(hn::Add(cutoff, Floats(1)), Floats(INT16_MAX)), cell_cutoffs + x);
    }
    for (int x = 0; x < cells; ++x) std::fill_n(cutoffs + kCell * x, kCell, cell_cutoffs[x]);
    for (int x = area.x; x < right; x += kWordLanes) {
      StoreWords((block.second ? JudgeColumns<true> : JudgeColumns<false>)(block, x, top, end,
                                                                           LoadWords(cutoffs + x),
                                                                           floor_share),
                 limited + x);
    }
    std::fill_n(limited + right, 2, 0);
    for (int x = area.x; x < right; x += kWordLanes)
      ExcuseSpecks(limited + x, block.limits.Part(x, top, {kWordLanes, end - top}));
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
