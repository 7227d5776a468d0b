// Samples go in signed 16-bit lanes. What is decided about them is decided in floats, once for each
// group, so one float lane lines up with two word lanes.
#if defined(BILATERAL_CORE_DENOISE_PLANES_LANES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_DENOISE_PLANES_LANES_INL_H_
#undef BILATERAL_CORE_DENOISE_PLANES_LANES_INL_H_
#else
#define BILATERAL_CORE_DENOISE_PLANES_LANES_INL_H_
#endif

#include <hwy/cache_control.h>

#include "core/base/arithmetic.h"
#include "core/base/simd/native_ops-inl.h"
#include "core/image/tile.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

using namespace bilateral::HWY_NAMESPACE;

// The vectors of words along one vector of floats: 1, or 2 on the one-lane target.
constexpr int kSteps = 2 * kFloatLanes / kWordLanes;

HWY_INLINE I16 LoadWords(const uint16_t* words) {
  return hn::BitCast(kI16, hn::LoadU(kU16, words));
}
HWY_INLINE void StoreWords(I16 vector, uint16_t* words) {
  hn::StoreU(hn::BitCast(kU16, vector), kU16, words);
}
HWY_INLINE U16 Unsigned(I16 words) { return hn::BitCast(kU16, words); }
HWY_INLINE I16 Signed(U16 words) { return hn::BitCast(kI16, words); }
HWY_INLINE I16 Fraction(double value) { return SignedWords(WordFraction(value)); }
HWY_INLINE F32 LoadFloats(const float* floats) { return hn::LoadU(kF32, floats); }
HWY_INLINE void StoreFloats(F32 vector, float* floats) { hn::StoreU(vector, kF32, floats); }
HWY_INLINE F32 AsFloats(I32 integers) { return hn::ConvertTo(kF32, integers); }
HWY_INLINE F32 SumOfThree(const float* first) {
  return hn::Add(hn::Add(LoadFloats(first), LoadFloats(first + 1)), LoadFloats(first + 2));
}
HWY_INLINE F32 Positive(F32 values) { return hn::Max(values, hn::Zero(kF32)); }

// A vector of words as floats: its even lanes, and its odd ones if it has any.
constexpr int kHalves = kWordLanes / kFloatLanes;

HWY_INLINE F32 HalfAsFloats(I16 words, [[maybe_unused]] int half) {
#if HWY_TARGET == HWY_SCALAR
  return AsFloats(hn::PromoteTo(kI32, words));
#else
  return AsFloats(half == 0 ? EvenWords(words) : OddWords(words));
#endif
}

// The words that are nearest to of_half(half). They must fit.
template <typename OfHalf>
HWY_INLINE I16 FromHalves(const OfHalf& of_half) {
#if HWY_TARGET == HWY_SCALAR
  return hn::DemoteTo(kI16, RoundInRange(of_half(0)));
#else
  return JoinWords(RoundInRange(of_half(0)), RoundInRange(of_half(1)));
#endif
}

// Multiplies each lane by a factor of its own: by a whole number, and then by a fraction. A product
// that is too large saturates, at 2^13 or more. No lane's result depends on the other lanes.
class LaneGain {
 public:
  // factor(half) lies between 0 and 2^14.
  template <typename Factor>
  explicit HWY_INLINE LaneGain(const Factor& factor)
      : whole_(FromHalves([&](int half) HWY_ATTR { return hn::Add(factor(half), Floats(0.501)); })),
        fraction_(FromHalves([&](int half) HWY_ATTR {
          return hn::Div(hn::Mul(factor(half), Floats(INT16_MAX)), HalfAsFloats(whole_, half));
        })),
        highest_(hn::IfThenElse(hn::Eq(whole_, SignedWords(1)), SignedWords(INT16_MAX),
                                FromHalves([&](int half) HWY_ATTR {
                                  return AsFloats(TruncateInRange(
                                      hn::Div(Floats(INT16_MAX), HalfAsFloats(whole_, half))));
                                }))),
        lowest_(hn::IfThenElse(hn::Eq(whole_, SignedWords(1)), SignedWords(INT16_MIN),
                               hn::Neg(highest_))),
        amplifies_(!hn::AllTrue(kI16, hn::Eq(whole_, SignedWords(1)))) {}

  HWY_INLINE I16 OfPositive(I16 words) const {
    return Times(hn::Mul(hn::Min(words, highest_), whole_), fraction_);
  }

  template <int kCount>
  HWY_INLINE void Apply(I16 (&words)[kCount]) const {
    if (amplifies_) {
#pragma GCC unroll 8
      for (I16& vector : words)
        vector = hn::Mul(hn::Min(hn::Max(vector, lowest_), highest_), whole_);
    }
#pragma GCC unroll 8
    for (I16& vector : words) vector = Times(vector, fraction_);
  }

 private:
  I16 whole_;
  I16 fraction_;
  I16 highest_;
  I16 lowest_;
  bool amplifies_;
};

// Adds the words to the lanes that they line up with.
HWY_INLINE I32 AddPairs(I16 words, I32 sums) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Add(sums, hn::PromoteTo(kI32, words));
#elif BILATERAL_NEON
  return I32(vpadalq_s16(sums.raw, words.raw));
#else
  return AddWordPairs(words, SignedWords(1), sums);
#endif
}

// The same for products. NEON multiplies and adds in one instruction, but pairs up in another.
class ProductSums {
 public:
  HWY_INLINE ProductSums() : first_(hn::Zero(kI32)), second_(first_) {}

#if HWY_TARGET == HWY_SCALAR
  HWY_INLINE void Add(I16 a, I16 b) {
    first_ = hn::Add(first_, hn::Mul(hn::PromoteTo(kI32, a), hn::PromoteTo(kI32, b)));
  }
  HWY_INLINE I32 Total() const { return hn::Add(first_, second_); }
#elif BILATERAL_X86_BYTES
  HWY_INLINE void Add(I16 a, I16 b) { first_ = AddWordPairs(a, b, first_); }
  HWY_INLINE I32 Total() const { return hn::Add(first_, second_); }
#else
  HWY_INLINE void Add(I16 a, I16 b) {
    first_ = hn::ReorderWidenMulAccumulate(kI32, a, b, first_, second_);
  }
  HWY_INLINE I32 Total() const { return hn::RearrangeToOddPlusEven(first_, second_); }
#endif

 private:
  I32 first_;
  I32 second_;
};

// Gives both words of a lane its value, which must lie between 0 and 32767.
HWY_INLINE I16 ForBothWords(F32 values) {
  const I32 whole = TruncateInRange(values);
#if HWY_TARGET == HWY_SCALAR
  return hn::DemoteTo(kI16, whole);
#else
  return hn::BitCast(kI16, hn::Or(whole, hn::ShiftLeft<16>(whole)));
#endif
}

HWY_INLINE void StorePairs(I32 values, uint16_t* words) {
  const hn::Rebind<int16_t, hn::ScalableTag<int32_t>> narrow;
  hn::StoreU(hn::DemoteTo(narrow, values), narrow, reinterpret_cast<int16_t*>(words));
}

// Vectors for a strip that is `kWidth` samples wide. Where they have room, they hold two rows.
template <int kWidth>
struct Strip {
  static constexpr int kRows = kWordLanes > kWidth ? 2 : 1;
  static constexpr int kAcross = std::min(kWordLanes, kWidth);
  using Tag = hn::CappedTag<int16_t, kRows * kAcross>;
  using Vector = hn::Vec<Tag>;

  // The second row lies `apart` from the first.
  static HWY_INLINE Vector Load(const uint16_t* words, [[maybe_unused]] ptrdiff_t apart) {
    const hn::CappedTag<int16_t, kAcross> row;
    const auto* first = reinterpret_cast<const int16_t*>(words);
#if HWY_TARGET == HWY_SCALAR
    return hn::LoadU(row, first);
#else
    if constexpr (kRows == 2) {
      return hn::Combine(Tag(), hn::LoadU(row, first + apart), hn::LoadU(row, first));
    } else {
      return hn::LoadU(row, first);
    }
#endif
  }

  static HWY_INLINE void Store(Vector vector, uint16_t* words, [[maybe_unused]] ptrdiff_t apart) {
    const hn::CappedTag<int16_t, kAcross> row;
    auto* first = reinterpret_cast<int16_t*>(words);
#if HWY_TARGET == HWY_SCALAR
    hn::StoreU(vector, row, first);
#else
    if constexpr (kRows == 2) {
      hn::StoreU(hn::LowerHalf(row, vector), row, first);
      hn::StoreU(hn::UpperHalf(row, vector), row, first + apart);
    } else {
      hn::StoreU(vector, row, first);
    }
#endif
  }
};

// A block's rows are too short for the hardware to fetch ahead by itself.
HWY_INLINE void FetchAhead(const Tile& tile, int y, int width) {
  constexpr int kRowsAhead = 6;
  if (y + kRowsAhead >= tile.size.height) return;
  const uint16_t* row = tile.Row(y + kRowsAhead);
  for (int x = 0; x < width; x += kTileAlignment) hwy::Prefetch(row + x);
  hwy::Prefetch(row + width - 1);
}

// The range kernel, times the difference that it weighs. The weight is 1 up to half of `cutoff`,
// and falls to 0 at `cutoff`.
HWY_INLINE I16 RangeWeighted(I16 difference, I16 cutoff) {
  const U16 distance = hn::BitCast(kU16, hn::Abs(difference));
  const I16 room = hn::BitCast(kI16, hn::SaturatedSub(hn::BitCast(kU16, cutoff), distance));
#if HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2
  return I16{_mm256_sign_epi16(hn::Min(hn::BitCast(kU16, room), distance).raw, difference.raw)};
#else
  return hn::Max(hn::Min(difference, room), hn::Neg(room));
#endif
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_DENOISE_PLANES_LANES_INL_H_
