// Samples go in signed 16-bit lanes. What is decided about them is decided in floats, once for each
// group, so one float lane lines up with two word lanes.
#if defined(BILATERAL_CORE_DENOISE_PLANES_LANES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_DENOISE_PLANES_LANES_INL_H_
#undef BILATERAL_CORE_DENOISE_PLANES_LANES_INL_H_
#else
#define BILATERAL_CORE_DENOISE_PLANES_LANES_INL_H_
#endif

#include <hwy/cache_control.h>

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
HWY_INLINE F32 LoadFloats(const float* floats) { return hn::LoadU(kF32, floats); }
HWY_INLINE void StoreFloats(F32 vector, float* floats) { hn::StoreU(vector, kF32, floats); }
HWY_INLINE F32 AsFloats(I32 integers) { return hn::ConvertTo(kF32, integers); }
HWY_INLINE F32 SumOfThree(const float* first) {
  return hn::Add(hn::Add(LoadFloats(first), LoadFloats(first + 1)), LoadFloats(first + 2));
}
HWY_INLINE F32 Positive(F32 values) { return hn::Max(values, hn::Zero(kF32)); }

// Adds the words to the lanes that they line up with.
HWY_INLINE I32 AddPairs(I16 words, I32 sums) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Add(sums, hn::PromoteTo(kI32, words));
#elif BILATERAL_NEON
  return I32(vpadalq_s16(sums.raw, words.raw));
#else
  return hn::Add(sums, DotWordPairs(words, SignedWords(1)));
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
