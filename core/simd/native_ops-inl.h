// Operations that Highway 1.0.3 lacks: the native instruction where there is one, else a portable
// version. The one-lane target lacks most of them, and runs the floating-point kernels instead.
#if defined(BILATERAL_CORE_SIMD_NATIVE_OPS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_SIMD_NATIVE_OPS_INL_H_
#undef BILATERAL_CORE_SIMD_NATIVE_OPS_INL_H_
#else
#define BILATERAL_CORE_SIMD_NATIVE_OPS_INL_H_
#endif

#include "core/simd/vectors-inl.h"

#undef BILATERAL_HAS_WORD_KERNELS
#define BILATERAL_HAS_WORD_KERNELS (HWY_TARGET != HWY_SCALAR)

#undef BILATERAL_X86_BYTES
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3
#define BILATERAL_X86_BYTES HWY_MAX_BYTES
#else
#define BILATERAL_X86_BYTES 0
#endif

#undef BILATERAL_NEON
#define BILATERAL_NEON (HWY_ARCH_ARM_A64 && HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128)

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

// Sixteen bytes, looked up by words below 16. The high byte of each result is entry 0 or zero.
class NibbleTable {
 public:
#if BILATERAL_HAS_WORD_KERNELS
  explicit HWY_INLINE NibbleTable(const uint8_t* entries)
      : entries_(hn::LoadDup128(kU8, entries)) {}
  HWY_INLINE I16 operator()(I16 index) const {
    return hn::TableLookupBytes(hn::BitCast(kI16, entries_), index);
  }

 private:
  U8 entries_;
#else
  explicit NibbleTable(const uint8_t* entries) : entries_(entries) {}
  I16 operator()(I16 index) const { return SignedWords(entries_[hn::GetLane(index)]); }

 private:
  const uint8_t* entries_;
#endif
};

#if BILATERAL_HAS_WORD_KERNELS

// a[2i] * b[2i] + a[2i + 1] * b[2i + 1], which must fit in 16 bits.
HWY_INLINE I16 DotBytePairs(U8 a, I8 b) {
#if BILATERAL_X86_BYTES == 64
  return I16{_mm512_maddubs_epi16(a.raw, b.raw)};
#elif BILATERAL_X86_BYTES == 32
  return I16{_mm256_maddubs_epi16(a.raw, b.raw)};
#elif BILATERAL_X86_BYTES == 16
  return I16{_mm_maddubs_epi16(a.raw, b.raw)};
#else
  const U16 a_words = hn::BitCast(kU16, a);
  const I16 b_words = hn::BitCast(kI16, b);
  const I16 even = hn::Mul(hn::BitCast(kI16, hn::And(a_words, Words(0xFF))),
                           hn::ShiftRight<8>(hn::ShiftLeft<8>(b_words)));
  const I16 odd =
      hn::Mul(hn::BitCast(kI16, hn::ShiftRight<8>(a_words)), hn::ShiftRight<8>(b_words));
  return hn::Add(even, odd);
#endif
}

// The even and the odd 16-bit lanes, each widened in place.
HWY_INLINE I32 EvenWords(I16 words) {
  return hn::ShiftRight<16>(hn::ShiftLeft<16>(hn::BitCast(kI32, words)));
}
HWY_INLINE I32 OddWords(I16 words) { return hn::ShiftRight<16>(hn::BitCast(kI32, words)); }

// (words[2i] + words[2i + 1]) * factor, where each product must fit in 16 bits.
HWY_INLINE I32 SumWordPairs(I16 words, I16 factor) {
#if BILATERAL_X86_BYTES == 64
  return I32{_mm512_madd_epi16(words.raw, factor.raw)};
#elif BILATERAL_X86_BYTES == 32
  return I32{_mm256_madd_epi16(words.raw, factor.raw)};
#elif BILATERAL_NEON
  return I32(vpaddlq_s16(hn::Mul(words, factor).raw));
#else
  const I16 products = hn::Mul(words, factor);
  return hn::Add(EvenWords(products), OddWords(products));
#endif
}

// A vector of pairs of signed words, the first in the low half of each lane.
class WordPairs {
 public:
#if BILATERAL_NEON
  explicit HWY_INLINE WordPairs(const int32_t* pairs)
      : words_(vld2_s16(reinterpret_cast<const int16_t*>(pairs))) {}
  HWY_INLINE I32 AddDot(int32_t weights, I32 sum) const {
    const int16x4_t both = vreinterpret_s16_s32(vdup_n_s32(weights));
    return I32(
        vmlal_lane_s16(vmlal_lane_s16(sum.raw, words_.val[0], both, 0), words_.val[1], both, 1));
  }

 private:
  int16x4x2_t words_;
#else
  explicit HWY_INLINE WordPairs(const int32_t* pairs)
      : words_(hn::BitCast(kI16, hn::Load(kI32, pairs))) {}

  // Adds each pair's dot product with the one pair in `weights`.
  HWY_INLINE I32 AddDot(int32_t weights, I32 sum) const {
    const I16 both = hn::BitCast(kI16, hn::Set(kI32, weights));
#if BILATERAL_X86_BYTES == 64 && HWY_TARGET <= HWY_AVX3_DL
    // Highway 1.0.3 checks the CPU for this instruction, but does not enable its intrinsic.
    asm("vpdpwssd %2, %1, %0" : "+v"(sum.raw) : "v"(words_.raw), "v"(both.raw));
    return sum;
#elif BILATERAL_X86_BYTES == 64
    return hn::Add(sum, I32{_mm512_madd_epi16(words_.raw, both.raw)});
#elif BILATERAL_X86_BYTES == 32
    return hn::Add(sum, I32{_mm256_madd_epi16(words_.raw, both.raw)});
#elif BILATERAL_X86_BYTES == 16
    return hn::Add(sum, I32{_mm_madd_epi16(words_.raw, both.raw)});
#else
    return hn::Add(sum, hn::Add(hn::Mul(EvenWords(words_), EvenWords(both)),
                                hn::Mul(OddWords(words_), OddWords(both))));
#endif
  }

 private:
  I16 words_;
#endif
};

HWY_INLINE int SmallestLane(U16 words) {
#if BILATERAL_X86_BYTES >= 32
#if BILATERAL_X86_BYTES == 64
  const hn::Half<hn::ScalableTag<uint16_t>> half;
  const auto wide = hn::Min(hn::LowerHalf(half, words), hn::UpperHalf(half, words));
#else
  const U16 wide = words;
#endif
  const hn::Full128<uint16_t> block;
  const auto narrow = hn::Min(hn::LowerHalf(block, wide), hn::UpperHalf(block, wide));
  return _mm_cvtsi128_si32(_mm_minpos_epu16(narrow.raw)) & 0xFFFF;
#else
  return hn::GetLane(hn::MinOfLanes(kU16, words));
#endif
}

// Gives each lane one of the kWordLanes / 2 words at an address.
class WordSpreader {
 public:
#if BILATERAL_X86_BYTES == 64
  static uint16_t Index(int word) { return static_cast<uint16_t>(word); }
  HWY_INLINE I16 operator()(const int16_t* words) const {
    const hn::Half<hn::ScalableTag<int16_t>> half;
    return I16{
        _mm512_permutexvar_epi16(indices_.raw, _mm512_castsi256_si512(hn::LoadU(half, words).raw))};
  }
#else
  static uint16_t Index(int word) { return static_cast<uint16_t>(0x0202 * word + 0x0100); }
  HWY_INLINE I16 operator()(const int16_t* words) const {
    return hn::TableLookupBytes(hn::LoadDup128(kI16, words), hn::BitCast(kI16, indices_));
  }
#endif

  // One Index() for each lane.
  explicit HWY_INLINE WordSpreader(const uint16_t* indices) : indices_(hn::LoadU(kU16, indices)) {}

 private:
  U16 indices_;
};

// A table of 16 * kChunks bytes, held in registers.
template <int kChunks>
class ByteTable {
 public:
#if (BILATERAL_X86_BYTES == 64 && HWY_TARGET <= HWY_AVX3_DL) || BILATERAL_NEON
  static constexpr bool kAnySizeCostsTheSame = true;
  static void Encode(uint8_t* /*entries*/) {}
#if BILATERAL_NEON
  explicit HWY_INLINE ByteTable(const uint8_t* entries)
      : entries_{{vld1q_u8(entries), vld1q_u8(entries + 16), vld1q_u8(entries + 32),
                  vld1q_u8(entries + 48)}} {}
  HWY_INLINE U8 operator()(U8 index) const { return U8(vqtbl4q_u8(entries_, index.raw)); }

 private:
  uint8x16x4_t entries_;
#else
  explicit HWY_INLINE ByteTable(const uint8_t* entries) : entries_(hn::LoadU(kU8, entries)) {}
  HWY_INLINE U8 operator()(U8 index) const {
    return U8{_mm512_permutexvar_epi8(index.raw, entries_.raw)};
  }

 private:
  U8 entries_;
#endif
#else
  static constexpr bool kAnySizeCostsTheSame = false;

  // A lookup XORs every chunk up to the index's own, so each stores its change from the last.
  static void Encode(uint8_t* entries) {
    for (int i = 16 * kChunks - 1; i >= 16; --i) entries[i] ^= entries[i - 16];
  }
  explicit HWY_INLINE ByteTable(const uint8_t* entries) {
    for (int i = 0; i < kChunks; ++i) chunks_[i] = hn::LoadDup128(kU8, entries + 16 * i);
  }
  HWY_INLINE U8 operator()(U8 index) const {
    U8 result = hn::Zero(kU8);
#pragma GCC unroll 4
    for (int i = 0; i < kChunks; ++i) {
      U8 position = hn::Sub(index, hn::Set(kU8, static_cast<uint8_t>(16 * i)));
      if (BILATERAL_X86_BYTES == 0) position = hn::And(position, hn::Set(kU8, 0x8F));
      result = hn::Xor(result, hn::TableLookupBytesOr0(chunks_[i], position));
    }
    return result;
  }

 private:
  U8 chunks_[kChunks];
#endif
};

#endif  // BILATERAL_HAS_WORD_KERNELS

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_SIMD_NATIVE_OPS_INL_H_
