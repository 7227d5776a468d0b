// The harmonic filter's loops, each over one row of cells. Words are fractions of 2^15.
// A cell of one pixel gives all to the node before it, and reads only that one.
#if defined(BILATERAL_CORE_METHODS_FOURIER_HARMONIC_ROWS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_FOURIER_HARMONIC_ROWS_INL_H_
#undef BILATERAL_CORE_METHODS_FOURIER_HARMONIC_ROWS_INL_H_
#else
#define BILATERAL_CORE_METHODS_FOURIER_HARMONIC_ROWS_INL_H_
#endif

#include <algorithm>
#include <array>
#include <vector>

#include "core/base/simd/byte_ops-inl.h"
#include "core/image/tile.h"

#if BILATERAL_HAS_WORD_KERNELS
HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

struct WordRows {
  int16_t* first;
  ptrdiff_t stride;

  int16_t* Row(int y) const { return first + y * stride; }
  WordRows From(int x) const { return {first + x, stride}; }
};

// The offset that crosses the whole range. A pixel may come near it, and an error go beyond.
constexpr int kOffsetOfRange = 1 << 14;

struct HarmonicFigures {
  struct Harmonic {
    HWY_ALIGN int16_t to_weight[kWordLanes];  // from the unit of its diff
    std::array<int16_t, 3> spread;
  };

  int depth;
  // Series in a centred sample x, for half its angle: sin - x, and cos - 1.
  std::array<int16_t, 3> half_sine;
  std::array<int16_t, 3> half_cosine;
  int summed_amplitude;
  int own_amplitude;
  std::vector<Harmonic> harmonics;
  int constant;
  int least_weight;
  float to_offset;  // from a quotient
  int still;        // offsets up to this one count as none
};

// Twice a pixel's share of the later node is 1 less this for row y of a cell, and 1 more for the
// row that mirrors it.
HWY_INLINE I16 PairSlope(int y, int height) {
  return SignedWords(((height - 1 - 2 * y) << 15) / height);
}

// Puts the middle of each count between -1 and 1.
class Centring {
 public:
  explicit HWY_INLINE Centring(int depth)
      : shift_(16 - depth), gain_(Words(1 << shift_)), middle_(Words(0x8000 | (1 << shift_) / 2)) {}

  HWY_INLINE I16 operator()(U16 samples) const {
    return hn::BitCast(kI16, hn::Xor(hn::Mul(samples, gain_), middle_));
  }
  HWY_INLINE U16 Undo(I16 centred) const {
    return hn::ShiftRightSame(hn::Xor(hn::BitCast(kU16, centred), Words(0x8000)), shift_);
  }

 private:
  int shift_;
  U16 gain_;
  U16 middle_;
};

// The multiples of an angle, by Chebyshev's U(k) = sin((k + 1) x) / sin(x). Its recurrence passes
// through the cosine, so each multiple takes four instructions.
template <int kRows>
class Multiples {
 public:
  HWY_INLINE Multiples(const WordRows cosines, ptrdiff_t to_sines, I16 amplitude) {
#pragma GCC unroll 4
    for (int y = 0; y < kRows; ++y) {
      cosines_[y] = hn::LoadU(kI16, cosines.Row(y));
      sines_[y] = hn::LoadU(kI16, cosines.Row(y) + to_sines);
      last_[y] = amplitude;
      before_[y] = hn::Zero(kI16);
    }
  }

  // Gives the cosine, then the sine.
  HWY_INLINE void Next(int y, I16* parts) {
    const I16 product = Times(last_[y], cosines_[y]);
    parts[1] = Times(last_[y], sines_[y]);
    parts[0] = hn::Sub(product, before_[y]);
    before_[y] = last_[y];
    last_[y] = Settled(hn::Add(product, parts[0]));
  }

 private:
  I16 cosines_[kRows];
  I16 sines_[kRows];
  I16 last_[kRows];
  I16 before_[kRows];
};

// Writes a row of cosines and one of sines for each row of `cells`, whose width counts cells.
template <int kWidth>
void FindAngles(const HarmonicFigures& figures, const Tile cells, const WordRows angles) {
  const Centring centred(figures.depth);
  I16 sines[3];
  I16 cosines[3];
  for (int i = 0; i < 3; ++i) {
    sines[i] = SignedWords(figures.half_sine[i]);
    cosines[i] = SignedWords(figures.half_cosine[i]);
  }
  const I16 one = SignedWords(INT16_MAX);
  for (int y = 0; y < cells.size.height; ++y) {
    for (int next = 0; next < cells.size.width; next += kWordLanes) {
      const int cell = std::min(next, cells.size.width - kWordLanes);
      U16 phases[kWidth];
#pragma GCC unroll 4
      for (int i = 0; i < kWidth; ++i)
        phases[i] = hn::LoadU(kU16, cells.Row(y) + cell * kWidth + i * kWordLanes);
      if constexpr (kWidth == 2) Deinterleave(phases[0], phases[1], phases[0], phases[1]);
      if constexpr (kWidth == 3)
        hn::LoadInterleaved3(kU16, cells.Row(y) + 3 * cell, phases[0], phases[1], phases[2]);
      if constexpr (kWidth == 4) Deinterleave4(phases);
#pragma GCC unroll 4
      for (int i = 0; i < kWidth; ++i) {
        // A word holds -1, but not its square.
        const I16 x = hn::Max(centred(phases[i]), SignedWords(-INT16_MAX));
        const I16 square = Times(x, x);
        const auto series = [&](const I16* factors) HWY_ATTR {
          return hn::Add(factors[0], Times(square, hn::Add(factors[1], Times(square, factors[2]))));
        };
        const I16 sine = hn::Add(x, Times(x, series(sines)));
        const I16 cosine = hn::SaturatedAdd(one, Times(square, series(cosines)));
        const I16 squared = Times(sine, sine);
        const I16 product = Times(sine, cosine);
        int16_t* to = angles.Row(2 * y) + i * cells.size.width + cell;
        hn::StoreU(hn::Sub(hn::Sub(one, squared), squared), kI16, to);
        hn::StoreU(hn::SaturatedAdd(product, product), kI16, to + angles.stride);
      }
    }
  }
}

// Adds each column's share for the nodes above it to `upper`, and writes the rest to `lower`.
template <int kHeight>
void SumDown(const HarmonicFigures& figures, const WordRows angles, int width, const WordRows upper,
             const WordRows lower) {
  const I16 amplitude = SignedWords(figures.summed_amplitude);
  const size_t count = figures.harmonics.size();
  for (int x = 0; x < width; x += kWordLanes) {
    Multiples<kHeight> multiples({angles.first + x, 2 * angles.stride}, angles.stride, amplitude);
    ptrdiff_t at = x;
    for (size_t k = 0; k < count; ++k) {
      I16 sums[2];
      I16 tilts[2];
#pragma GCC unroll 2
      for (int y = 0; 2 * y < kHeight; ++y) {
        const int other = kHeight - 1 - y;
        I16 above[2];
        I16 below[2];
        multiples.Next(y, above);
        if (other > y) multiples.Next(other, below);
#pragma GCC unroll 2
        for (int i = 0; i < 2; ++i) {
          const I16 sum = other > y ? hn::Add(above[i], below[i]) : above[i];
          sums[i] = y == 0 ? sum : hn::Add(sums[i], sum);
          if (y == 0) tilts[i] = kHeight == 1 ? hn::Neg(sum) : hn::Zero(kI16);
          if (other == y) continue;
          tilts[i] = hn::Add(tilts[i], Times(hn::Sub(below[i], above[i]), PairSlope(y, kHeight)));
        }
      }
#pragma GCC unroll 2
      for (int i = 0; i < 2; ++i, at += upper.stride) {
        hn::Store(hn::Add(hn::Load(kI16, upper.first + at), hn::Sub(sums[i], tilts[i])), kI16,
                  upper.first + at);
        hn::Store(hn::Add(sums[i], tilts[i]), kI16, lower.first + at);
      }
    }
  }
}

// Writes `cells` nodes for each component, of which the first follows the first cell.
template <int kWidth>
void SumAcross(const WordRows columns, int components, int cells, int16_t* nodes) {
  for (int component = 0; component < components; ++component, nodes += cells) {
    const int16_t* row = columns.Row(component);
    for (int x = 0; x < cells; x += kWordLanes) {
      I16 sum = hn::Zero(kI16);
#pragma GCC unroll 4
      for (int i = 0; i < kWidth; ++i) {
        const I16 after = hn::LoadU(kI16, row + (kWidth - 1 - i) * cells + x + 1);
        const I16 both = hn::Add(hn::LoadU(kI16, row + i * cells + x), after);
        sum = kWidth == 1
                  ? after
                  : hn::Add(sum, Times(both, SignedWords(((2 * i + 1) << 14) / (kWidth * kWidth))));
      }
      hn::StoreU(sum, kI16, nodes + x);
    }
  }
}

// Interpolates each component's nodes at every column, and scales them by the harmonic's diff.
template <int kWidth>
void Spread(const HarmonicFigures& figures, const WordRows nodes, int cells,
            const WordRows columns) {
  const int components = 2 * static_cast<int>(figures.harmonics.size());
  for (int component = 0; component < components; ++component) {
    const std::array<int16_t, 3>& factors = figures.harmonics[component / 2].spread;
    const I16 to_mean = SignedWords(factors[0]);
    const I16 slopes[2] = {SignedWords(factors[1]), SignedWords(factors[2])};
    const int16_t* from = nodes.Row(component);
    int16_t* to = columns.Row(component);
    for (int x = 0; x < cells; x += kWordLanes) {
      const I16 left = hn::LoadU(kI16, from + x);
      const I16 right = kWidth == 1 ? left : hn::LoadU(kI16, from + x + 1);
      const I16 mean = Times(hn::Add(left, right), to_mean);
      if constexpr (kWidth % 2 == 1) hn::Store(mean, kI16, to + kWidth / 2 * cells + x);
#pragma GCC unroll 2
      for (int i = 0; i < kWidth / 2; ++i) {
        const I16 change = Times(hn::Sub(right, left), slopes[i]);
        hn::Store(hn::Sub(mean, change), kI16, to + i * cells + x);
        hn::Store(hn::Add(mean, change), kI16, to + (kWidth - 1 - i) * cells + x);
      }
    }
  }
}

// Finds the offsets of `width` columns, between the nodes above and below them.
template <int kHeight>
HWY_FLATTEN void Slice(const HarmonicFigures& figures, const WordRows angles, const WordRows upper,
                       const WordRows lower, int width, const WordRows offsets) {
  // Four rows take 32 registers. With fewer, the outer two go first, and then the inner.
  constexpr int kAtOnce = kHeight == 4 && !kHas32Registers ? 2 : kHeight;
  const I16 amplitude = SignedWords(figures.own_amplitude);
  const I16 constant = SignedWords(figures.constant);
  const I16 least_weight = SignedWords(figures.least_weight);
  const F32 to_offset = hn::Set(kF32, figures.to_offset);
  const HarmonicFigures::Harmonic* const first = figures.harmonics.data();
  const HarmonicFigures::Harmonic* const end = first + figures.harmonics.size();
  for (int top = 0; top < kHeight / kAtOnce; ++top) {
    const int apart = kAtOnce == kHeight ? 1 : kHeight - 1 - 2 * top;
    I16 slopes[2];
#pragma GCC unroll 2
    for (int y = 0; y < kAtOnce / 2; ++y) slopes[y] = PairSlope(top + y, kHeight);
    for (int x = 0; x < width; x += kWordLanes) {
      Multiples<kAtOnce> multiples({angles.Row(2 * top) + x, 2 * apart * angles.stride},
                                   angles.stride, amplitude);
      I16 weights[kAtOnce];
      I16 diffs[kAtOnce];
#pragma GCC unroll 4
      for (int y = 0; y < kAtOnce; ++y) {
        weights[y] = constant;
        diffs[y] = hn::Zero(kI16);
      }
      ptrdiff_t at = x;
      for (const auto* harmonic = first; harmonic != end; ++harmonic) {
        I16 middle[2];  // twice the mean of the nodes
        I16 change[2];
#pragma GCC unroll 2
        for (int i = 0; i < 2; ++i, at += upper.stride) {
          const I16 above = hn::Load(kI16, upper.first + at);
          const I16 below = kHeight == 1 ? above : hn::Load(kI16, lower.first + at);
          middle[i] = hn::Add(below, above);
          change[i] = hn::Sub(below, above);
        }
        const auto add = [&](int y, I16 cosines, I16 sines) HWY_ATTR {
          I16 own[2];
          multiples.Next(y, own);
          const I16 in_phase = hn::Add(Times(own[0], cosines), Times(own[1], sines));
          weights[y] =
              Settled(hn::Add(weights[y], Times(in_phase, hn::Load(kI16, harmonic->to_weight))));
          diffs[y] =
              Settled(hn::Add(diffs[y], hn::Sub(Times(own[0], sines), Times(own[1], cosines))));
        };
#pragma GCC unroll 2
        for (int y = 0; y < kAtOnce / 2; ++y) {
          const I16 cosines = Times(change[0], slopes[y]);
          const I16 sines = Times(change[1], slopes[y]);
          add(y, hn::Sub(middle[0], cosines), hn::Sub(middle[1], sines));
          add(kAtOnce - 1 - y, hn::Add(middle[0], cosines), hn::Add(middle[1], sines));
        }
        if constexpr (kAtOnce % 2 == 1) add(kAtOnce / 2, middle[0], middle[1]);
      }
#pragma GCC unroll 4
      for (int y = 0; y < kAtOnce; ++y) {
        const FloatHalves dividend(diffs[y]);
        const FloatHalves divisor(hn::Max(weights[y], least_weight));
        const auto offset = [&](int i) HWY_ATTR {
          return RoundInRange(RoughQuotient(hn::Mul(dividend.half[i], to_offset), divisor.half[i]));
        };
        hn::Store(JoinWords(offset(0), offset(1)), kI16, offsets.Row(top + y * apart) + x);
      }
    }
  }
}

HWY_INLINE void Interleave3(U16* v) {
  HWY_ALIGN uint16_t words[3 * kWordLanes];
  hn::StoreInterleaved3(v[0], v[1], v[2], kU16, words);
#pragma GCC unroll 3
  for (int i = 0; i < 3; ++i) v[i] = hn::Load(kU16, words + i * kWordLanes);
}

// `out` may be `in`.
template <int kWidth>
void AddOffsets(const HarmonicFigures& figures, const WordRows offsets, int cells, const Tile in,
                const Tile out) {
  const Centring centred(figures.depth);
  const I16 still = SignedWords(figures.still);
  for (int y = 0; y < out.size.height; ++y) {
    for (int cell = 0, x = 0; cell < cells; cell += kWordLanes) {
      U16 phases[kWidth];
#pragma GCC unroll 4
      for (int i = 0; i < kWidth; ++i)
        phases[i] = hn::BitCast(kU16, hn::Load(kI16, offsets.Row(y) + i * cells + cell));
      if constexpr (kWidth == 2) Interleave(phases[0], phases[1], phases[0], phases[1]);
      if constexpr (kWidth == 3) Interleave3(phases);
      if constexpr (kWidth == 4) Interleave4(phases);
#pragma GCC unroll 4
      for (int i = 0; i < kWidth; ++i, x += kWordLanes) {
        if (kWidth == 4 && i == 2 && x == out.size.width) break;
        I16 offset = hn::BitCast(kI16, phases[i]);
        offset = hn::IfThenElseZero(hn::Gt(hn::Abs(offset), still), offset);
        // Centred samples span four times kOffsetOfRange, and saturate at the ends of the range.
        offset = hn::SaturatedAdd(offset, offset);
        const I16 halfway = hn::SaturatedAdd(centred(hn::LoadU(kU16, in.Row(y) + x)), offset);
        hn::StoreU(centred.Undo(hn::SaturatedAdd(halfway, offset)), kU16, out.Row(y) + x);
      }
    }
  }
}

// The loops for one size of cell.
struct HarmonicRows {
  static HarmonicRows For(Size cell) {
    HarmonicRows rows{};
    if (cell.width == 1) rows.SetWidth<1>();
    if (cell.width == 2) rows.SetWidth<2>();
    if (cell.width == 3) rows.SetWidth<3>();
    if (cell.width == 4) rows.SetWidth<4>();
    if (cell.height == 1) rows.SetHeight<1>();
    if (cell.height == 2) rows.SetHeight<2>();
    if (cell.height == 3) rows.SetHeight<3>();
    if (cell.height == 4) rows.SetHeight<4>();
    return rows;
  }

  template <int kWidth>
  void SetWidth() {
    find_angles = FindAngles<kWidth>;
    sum_across = SumAcross<kWidth>;
    spread = Spread<kWidth>;
    add_offsets = AddOffsets<kWidth>;
  }
  template <int kHeight>
  void SetHeight() {
    sum_down = SumDown<kHeight>;
    slice = Slice<kHeight>;
  }

  decltype(&FindAngles<1>) find_angles;
  decltype(&SumDown<1>) sum_down;
  decltype(&SumAcross<1>) sum_across;
  decltype(&Spread<1>) spread;
  decltype(&Slice<1>) slice;
  decltype(&AddOffsets<1>) add_offsets;
};

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // BILATERAL_HAS_WORD_KERNELS

#endif  // BILATERAL_CORE_METHODS_FOURIER_HARMONIC_ROWS_INL_H_
