#include "core/denoise/temporal/residual.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/temporal/residual.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/dct-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

namespace {

// A sample is limited only if its own residual is this share of the cutoff.
constexpr double kLeastInLine = 7.0 / 12;

// How a sample of the picture differs from its prediction.
template <bool kPlain>
class Subtraction {
 public:
  explicit HWY_INLINE Subtraction(const ResidualRule& rule)
      : offset_(SignedWords(
            static_cast<int>(rule.exposure.offset + std::copysign(0.5F, rule.exposure.offset)))),
        gain_(Fraction(rule.exposure.gain)),
        hole_(rule.hole) {}

  // The result has an absolute value.
  HWY_INLINE I16 operator()(I16 now, I16 before) const {
    if (!kPlain && hole_) {
      const I16 word = SignedWords(*hole_);
      before = hn::IfThenElse(hn::Or(hn::Eq(now, word), hn::Eq(before, word)), now, before);
    } else if (!kPlain) {
      before = hn::SaturatedAdd(before, hn::Add(Times(before, gain_), offset_));
    }
    return hn::Max(hn::SaturatedSub(now, before), SignedWords(-INT16_MAX));
  }

 private:
  I16 offset_;
  I16 gain_;
  Hole hole_;
};

// The rows of one row of cells, with a word for each column. Most columns hold only noise, and
// these few words show that at less cost than judging each sample.
struct Band {
  int top = 0;
  int bottom = 0;
  uint16_t* cutoffs = nullptr;
  uint16_t* peaks = nullptr;     // the largest residual
  uint16_t* excesses = nullptr;  // the sum of what residuals have beyond the least in a line
};

HWY_INLINE void FindCutoffs(const ResidualRule& rule, const ResidualBlock& block,
                            const Band& band) {
  // (2 + V) / 2 is the root of 1 + V, to 6%.
  const F32 scale = Floats(rule.line_cutoff / (2 * Square(kWholeShare)));
  for (int x = 0; kCell * x < block.area.x + block.area.size.width; x += kWordLanes) {
    const I16 noise_left = LoadWords(block.noise_left.Row(band.top / kCell) + x);
    const I16 deviations = LoadWords(block.deviations.Row(band.top / kCell) + x);
    const I16 cutoffs = LaneOrder::FromLeftToRight(FromHalves([&](int half) HWY_ATTR {
      const F32 growth = hn::Add(HalfAsFloats(noise_left, half), Floats(2 * kWholeShare));
      return hn::Min(hn::MulAdd(hn::Mul(HalfAsFloats(deviations, half), scale), growth, Floats(1)),
                     Floats(INT16_MAX));
    }));
    I16 spread[kCell] = {cutoffs, cutoffs, cutoffs, cutoffs, cutoffs, cutoffs, cutoffs, cutoffs};
    TransposeEight(spread);
#pragma GCC unroll 8
    for (int i = 0; i < kCell; ++i)
      StoreWords(spread[i], band.cutoffs + kCell * x + i * kWordLanes);
  }
}

template <bool kPlain>
HWY_NOINLINE void SubtractBand(const ResidualRule& rule, const ResidualBlock& shared_block,
                               const Band band) {
  const ResidualBlock block = shared_block;
  const Subtraction<kPlain> subtract(rule);
  const Block& area = block.area;
  for (int x = area.x - 1; x <= area.x + area.size.width; x += kWordLanes) {
    const auto row = [&](int y) HWY_ATTR {
      const I16 residual =
          subtract(LoadWords(block.picture.Row(y) + x), LoadWords(block.predicted.Row(y) + x));
      StoreWords(residual, block.residual.Row(y) + x);
      return residual;
    };
    if (band.top == area.y) row(area.y - 1);
    if (band.bottom == area.y + area.size.height) row(band.bottom);
    const U16 least = Unsigned(Times(LoadWords(band.cutoffs + x), Fraction(kLeastInLine)));
    I16 peak = hn::Zero(kI16);
    U16 excess = hn::Zero(kU16);
    const auto measure = [&](int y) HWY_ATTR {
      if (kWordLanes * 4 > kTileAlignment || (x - area.x + 1) % kTileAlignment == 0)
        hwy::Prefetch(block.predicted.Row(y + kCell) + x);
      const I16 size = hn::Abs(row(y));
      peak = hn::Max(peak, size);
      excess = hn::SaturatedAdd(excess, hn::SaturatedSub(Unsigned(size), least));
    };
    if (band.bottom - band.top == kCell) {
#pragma GCC unroll 8
      for (int y = 0; y < kCell; ++y) measure(band.top + y);
    } else {
      for (int y = band.top; y < band.bottom; ++y) measure(y);
    }
    StoreWords(peak, band.peaks + x);
    StoreWords(Signed(excess), band.excesses + x);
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
                            I16 floor_share, I16 least_peak) {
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
      const auto suspect = hn::And(hn::Gt(hn::Abs(excess), hn::Max(size, least_defect)),
                                   hn::Gt(hn::Abs(own), least_peak));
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

// The sum over these columns, and two more on each side.
HWY_INLINE U16 Around(const uint16_t* columns) {
  U16 sum = hn::LoadU(kU16, columns);
#pragma GCC unroll 4
  for (const int x : {-2, -1, 1, 2}) sum = hn::SaturatedAdd(sum, hn::LoadU(kU16, columns + x));
  return sum;
}

// For a factor of up to 4, given as a fraction of that.
HWY_INLINE I16 TimesFour(I16 words, I16 fraction) {
  const I16 quarter = Times(words, fraction);
  const I16 half = hn::SaturatedAdd(quarter, quarter);
  return hn::SaturatedAdd(half, half);
}

// `limited` and `judged` are scratch, for each column.
void JudgeBand(const ResidualRule& rule, const ResidualBlock& shared_block, const Band band,
               uint16_t* limited, uint16_t* judged) {
  const ResidualBlock block = shared_block;
  bool& has_limits = block.has_limits[band.top / kCell];
  if (block.second && !has_limits) return;
  const int left = block.area.x;
  const int right = left + block.area.size.width;
  for (uint16_t* columns : {band.excesses, limited}) std::fill_n(columns + left - 2, 2, 0);
  std::fill_n(band.excesses + right, 2, 0);
  const I16 floor_share = Fraction(rule.line_floor_share);
  const I16 line_excess = Fraction(rule.line_excess / 4);
  const I16 defect_peak = Fraction(rule.defect_peak / 4);
  const I16 no_limit = SignedWords(INT16_MAX);
  const auto may_be_line = [&](int x) HWY_ATTR {
    const I16 excess = Signed(hn::Min(Around(band.excesses + x), Words(INT16_MAX)));
    return hn::Not(hn::Lt(excess, TimesFour(LoadWords(band.cutoffs + x), line_excess)));
  };
  // The lanes past the last column hold anything, and must repair nothing.
  const auto least_peak = [&](int x) HWY_ATTR {
    return hn::IfThenElse(hn::FirstN(kI16, right - x),
                          TimesFour(LoadWords(band.cutoffs + x), defect_peak), no_limit);
  };
  int count = 0;
  for (int x = left; x < right; x += kWordLanes) {
    const auto unusual = hn::Or(may_be_line(x), hn::Gt(LoadWords(band.peaks + x), least_peak(x)));
    judged[count] = static_cast<uint16_t>(x);
    count += hn::AllFalse(kI16, hn::And(unusual, hn::FirstN(kI16, right - x))) ? 0 : 1;
    StoreWords(hn::Zero(kI16), limited + x);
  }
  for (int i = 0; i < count; ++i) {
    const I16 cutoff = LoadWords(band.cutoffs + judged[i]);
    StoreWords((block.second ? JudgeColumns<true>
                             : JudgeColumns<false>)(block, judged[i], band.top, band.bottom, cutoff,
                                                    floor_share, least_peak(judged[i])),
               limited + judged[i]);
  }
  std::fill_n(limited + right, 2, 0);

  // Where noise has long tails, a few samples reach the cutoff by chance, and would stay as specks.
  constexpr int kShortestLine = 6;
  const auto is_line = [&](int x) HWY_ATTR {
    return hn::And(hn::And(may_be_line(x), hn::FirstN(kI16, right - x)),
                   hn::And(hn::Gt(LoadWords(limited + x), hn::Zero(kI16)),
                           hn::Gt(Signed(Around(limited + x)), SignedWords(kShortestLine - 1))));
  };
  has_limits = false;
  for (int i = 0; i < count && !has_limits; ++i)
    has_limits = !hn::AllFalse(kI16, is_line(judged[i]));
  for (int x = left; has_limits && x < right; x += kWordLanes) {
    const auto line = is_line(x);
#pragma GCC unroll 4
    for (int y = band.top; y < band.bottom; ++y) {
      uint16_t* limits = block.limits.Row(y) + x;
      StoreWords(hn::IfThenElse(line, LoadWords(limits), no_limit), limits);
    }
  }
}

}  // namespace

void TakeResidual(const ResidualRule& rule, const ResidualBlock& block, Arena arena) {
  const Block& area = block.area;
  const int bottom = area.y + area.size.height;
  const bool plain = !rule.hole && rule.exposure.offset == 0 && rule.exposure.gain == 0;
  // With room for two columns before the first.
  const auto take = [&] {
    return arena.Take<uint16_t>(RoundUp(area.x + area.size.width, kDctSpan) + kTileAlignment) +
           kTileAlignment;
  };
  uint16_t* limited = take();
  uint16_t* judged = take();
  Band band = {0, 0, take(), take(), take()};
  Band above = {0, area.y, take(), take(), take()};
  // Judging a band takes the first row of the next.
  for (; above.bottom < bottom; std::swap(band, above)) {
    band.top = above.bottom;
    band.bottom = std::min((band.top / kCell + 1) * kCell, bottom);
    FindCutoffs(rule, block, band);
    (plain ? SubtractBand<true> : SubtractBand<false>)(rule, block, band);
    if (band.top > area.y) JudgeBand(rule, block, above, limited, judged);
  }
  JudgeBand(rule, block, above, limited, judged);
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
