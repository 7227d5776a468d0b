// Operations that Highway 1.0.3 lacks: the native instruction where there is one, else a portable
// version. The one-lane target lacks most of them, and runs the floating-point kernels instead.
#if defined(BILATERAL_CORE_BASE_SIMD_NATIVE_OPS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_BASE_SIMD_NATIVE_OPS_INL_H_
#undef BILATERAL_CORE_BASE_SIMD_NATIVE_OPS_INL_H_
#else
#define BILATERAL_CORE_BASE_SIMD_NATIVE_OPS_INL_H_
#endif

#include "core/base/simd/vectors-inl.h"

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

// The product with a fraction of 2^15, rounded.
HWY_INLINE I16 Times(I16 words, I16 fraction) { return hn::MulFixedPoint15(words, fraction); }

#if BILATERAL_HAS_WORD_KERNELS

constexpr bool kHas32Registers = BILATERAL_X86_BYTES == 64 || BILATERAL_NEON;

// For a vector that one round of a loop hands to the next. Otherwise GCC copies it in every round,
// to keep it in two registers under two types.
template <typename Vector>
HWY_INLINE Vector Settled(Vector vector) {
#if BILATERAL_X86_BYTES
  asm("" : "+v"(vector.raw));
#elif BILATERAL_NEON
  asm("" : "+w"(vector.raw));
#endif
  return vector;
}

// a[2i] * b[2i] + a[2i + 1] * b[2i + 1], which must fit in 16 bits. NEON multiplies bytes of one
// kind only, so there no `a` may exceed 127.
HWY_INLINE I16 DotBytePairs(U8 a, I8 b) {
#if BILATERAL_X86_BYTES == 64
  return I16{_mm512_maddubs_epi16(a.raw, b.raw)};
#elif BILATERAL_X86_BYTES == 32
  return I16{_mm256_maddubs_epi16(a.raw, b.raw)};
#elif BILATERAL_X86_BYTES == 16
  return I16{_mm_maddubs_epi16(a.raw, b.raw)};
#elif BILATERAL_NEON
  const int8x16_t small = vreinterpretq_s8_u8(a.raw);
  return I16(
      vpaddq_s16(vmull_s8(vget_low_s8(small), vget_low_s8(b.raw)), vmull_high_s8(small, b.raw)));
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

// (bytes[2i] + bytes[2i + 1]) << kShift
template <int kShift = 0>
HWY_INLINE I16 SumBytePairs(U8 bytes) {
#if BILATERAL_NEON
  return hn::ShiftLeft<kShift>(hn::BitCast(kI16, U16(vpaddlq_u8(bytes.raw))));
#else
  return DotBytePairs(bytes, hn::Set(kI8, 1 << kShift));
#endif
}

// The even and the odd 16-bit lanes, each widened in place.
HWY_INLINE I32 EvenWords(I16 words) {
  return hn::ShiftRight<16>(hn::ShiftLeft<16>(hn::BitCast(kI32, words)));
}
HWY_INLINE I32 OddWords(I16 words) { return hn::ShiftRight<16>(hn::BitCast(kI32, words)); }

// The low words of `even` and `odd`, in turn.
HWY_INLINE I16 JoinWords(I32 even, I32 odd) {
#if BILATERAL_NEON
  return I16(vtrn1q_s16(hn::BitCast(kI16, even).raw, hn::BitCast(kI16, odd).raw));
#else
  return hn::OddEven(hn::BitCast(kI16, hn::ShiftLeft<16>(odd)), hn::BitCast(kI16, even));
#endif
}

// first[2i] * second[2i] + first[2i + 1] * second[2i + 1]
HWY_INLINE I32 DotWordPairs(I16 first, I16 second) {
#if BILATERAL_X86_BYTES == 64
  return I32{_mm512_madd_epi16(first.raw, second.raw)};
#elif BILATERAL_X86_BYTES == 32
  return I32{_mm256_madd_epi16(first.raw, second.raw)};
#elif BILATERAL_X86_BYTES == 16
  return I32{_mm_madd_epi16(first.raw, second.raw)};
#elif BILATERAL_NEON
  return I32(vpaddq_s32(vmull_s16(vget_low_s16(first.raw), vget_low_s16(second.raw)),
                        vmull_high_s16(first.raw, second.raw)));
#else
  return hn::Add(hn::Mul(EvenWords(first), EvenWords(second)),
                 hn::Mul(OddWords(first), OddWords(second)));
#endif
}

// sum + DotWordPairs(first, second)
HWY_INLINE I32 AddWordPairs(I16 first, I16 second, I32 sum) {
#if BILATERAL_X86_BYTES == 64 && HWY_TARGET <= HWY_AVX3_DL
  // Highway requires this instruction of the CPU, but 1.0 does not enable its intrinsic.
  asm("vpdpwssd %2, %1, %0" : "+v"(sum.raw) : "v"(first.raw), "vm"(second.raw));
  return sum;
#else
  return hn::Add(sum, DotWordPairs(first, second));
#endif
}

// Between two vectors of consecutive words, and their even and their odd words.
HWY_INLINE void Deinterleave(U16 low, U16 high, U16& even, U16& odd) {
  even = hn::ConcatEven(kU16, high, low);
  odd = hn::ConcatOdd(kU16, high, low);
}
HWY_INLINE void Interleave(U16 even, U16 odd, U16& low, U16& high) {
  const hn::Half<hn::ScalableTag<uint16_t>> half;
  const hn::RepartitionToWide<hn::ScalableTag<uint16_t>> wide;
  const auto join = [&](auto first, auto second) HWY_ATTR {
    return hn::BitCast(
        kU16, hn::Or(hn::PromoteTo(wide, first), hn::ShiftLeft<16>(hn::PromoteTo(wide, second))));
  };
  low = join(hn::LowerHalf(half, even), hn::LowerHalf(half, odd));
  high = join(hn::UpperHalf(half, even), hn::UpperHalf(half, odd));
}

// The same for four vectors, and every fourth word.
HWY_INLINE void Deinterleave4(U16* v) {
  U16 mixed[4];
  Deinterleave(v[0], v[1], mixed[0], mixed[2]);
  Deinterleave(v[2], v[3], mixed[1], mixed[3]);
  Deinterleave(mixed[0], mixed[1], v[0], v[2]);
  Deinterleave(mixed[2], mixed[3], v[1], v[3]);
}
HWY_INLINE void Interleave4(U16* v) {
  U16 mixed[4];
  Interleave(v[0], v[2], mixed[0], mixed[1]);
  Interleave(v[1], v[3], mixed[2], mixed[3]);
  Interleave(mixed[0], mixed[2], v[0], v[1]);
  Interleave(mixed[1], mixed[3], v[2], v[3]);
}

// Saturates.
HWY_INLINE void StoreNarrowed(I32 first, I32 second, int16_t* first_words, int16_t* second_words) {
  const hn::Half<hn::ScalableTag<int16_t>> half;
#if BILATERAL_X86_BYTES == 32
  const I16 both{_mm256_permute4x64_epi64(_mm256_packs_epi32(first.raw, second.raw), 0xD8)};
  hn::StoreU(hn::LowerHalf(half, both), half, first_words);
  hn::StoreU(hn::UpperHalf(half, both), half, second_words);
#else
  hn::StoreU(hn::DemoteTo(half, first), half, first_words);
  hn::StoreU(hn::DemoteTo(half, second), half, second_words);
#endif
}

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
#elif BILATERAL_X86_BYTES == 16 && HWY_TARGET <= HWY_SSE4
  return _mm_cvtsi128_si32(_mm_minpos_epu16(words.raw)) & 0xFFFF;
#elif BILATERAL_NEON
  return vminvq_u16(words.raw);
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
  explicit HWY_INLINE ByteTable(const uint8_t* entries) : entries_(vld1q_u8_x4(entries)) {}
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

#endif  // BILATERAL_CORE_BASE_SIMD_NATIVE_OPS_INL_H_
