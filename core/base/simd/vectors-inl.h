// The vector types that kernels use, and portable helpers on them.
#if defined(BILATERAL_CORE_BASE_SIMD_VECTORS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_BASE_SIMD_VECTORS_INL_H_
#undef BILATERAL_CORE_BASE_SIMD_VECTORS_INL_H_
#else
#define BILATERAL_CORE_BASE_SIMD_VECTORS_INL_H_
#endif

#include <hwy/highway.h>

#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> kF32;
constexpr hn::ScalableTag<int32_t> kI32;
constexpr hn::ScalableTag<uint16_t> kU16;
constexpr hn::ScalableTag<int16_t> kI16;
constexpr hn::ScalableTag<uint8_t> kU8;
constexpr hn::ScalableTag<int8_t> kI8;
using F32 = hn::Vec<hn::ScalableTag<float>>;
using I32 = hn::Vec<hn::ScalableTag<int32_t>>;
using U16 = hn::Vec<hn::ScalableTag<uint16_t>>;
using I16 = hn::Vec<hn::ScalableTag<int16_t>>;
using U8 = hn::Vec<hn::ScalableTag<uint8_t>>;
using I8 = hn::Vec<hn::ScalableTag<int8_t>>;

constexpr int kFloatLanes = static_cast<int>(hn::MaxLanes(kF32));
constexpr int kWordLanes = static_cast<int>(hn::MaxLanes(kU16));

HWY_INLINE F32 Floats(double value) { return hn::Set(kF32, static_cast<float>(value)); }
HWY_INLINE U16 Words(int value) { return hn::Set(kU16, static_cast<uint16_t>(value)); }
HWY_INLINE I16 SignedWords(int value) { return hn::Set(kI16, static_cast<int16_t>(value)); }

HWY_INLINE F32 LoadAsFloats(const uint16_t* samples) {
  const hn::Rebind<uint16_t, hn::ScalableTag<float>> narrow;
  return hn::ConvertTo(kF32, hn::PromoteTo(kI32, hn::LoadU(narrow, samples)));
}

// Highway's conversions spend three more instructions on x86 to saturate. These give any value
// for a float that 32 bits cannot hold.
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
HWY_INLINE I32 RoundInRange(F32 values) { return I32{_mm512_cvtps_epi32(values.raw)}; }
HWY_INLINE I32 TruncateInRange(F32 values) { return I32{_mm512_cvttps_epi32(values.raw)}; }
#elif HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2
HWY_INLINE I32 RoundInRange(F32 values) { return I32{_mm256_cvtps_epi32(values.raw)}; }
HWY_INLINE I32 TruncateInRange(F32 values) { return I32{_mm256_cvttps_epi32(values.raw)}; }
#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
HWY_INLINE I32 RoundInRange(F32 values) { return I32{_mm_cvtps_epi32(values.raw)}; }
HWY_INLINE I32 TruncateInRange(F32 values) { return I32{_mm_cvttps_epi32(values.raw)}; }
#else
HWY_INLINE I32 RoundInRange(F32 values) { return hn::NearestInt(values); }
HWY_INLINE I32 TruncateInRange(F32 values) { return hn::ConvertTo(kI32, values); }
#endif

// Rounds to nearest and saturates.
template <typename Word>
HWY_INLINE void StoreRounded(F32 values, Word* words) {
  const hn::Rebind<Word, hn::ScalableTag<float>> narrow;
  hn::StoreU(hn::DemoteTo(narrow, RoundInRange(values)), narrow, words);
}

// 2 to the power of `exponent`, which must not be positive; the relative error is 4e-6.
HWY_INLINE F32 PowerOfTwo(F32 exponent) {
  const F32 to_integer = Floats(12582912);  // adding 1.5 * 2^23 leaves the integer in the low bits
  const F32 bounded = hn::Max(exponent, Floats(-120));
  const F32 shifted = hn::Add(bounded, to_integer);
  const F32 fraction = hn::Sub(bounded, hn::Sub(shifted, to_integer));
  F32 power = hn::MulAdd(fraction, Floats(0.00958286), Floats(0.05590643));
  power = hn::MulAdd(fraction, power, Floats(0.24024099));
  power = hn::MulAdd(fraction, power, Floats(0.69312419));
  power = hn::MulAdd(fraction, power, Floats(1));
  const I32 scale = hn::ShiftLeft<23>(hn::BitCast(kI32, shifted));
  return hn::BitCast(kF32, hn::Add(hn::BitCast(kI32, power), scale));
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_BASE_SIMD_VECTORS_INL_H_
