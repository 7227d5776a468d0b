// Operations on bytes, each in the way that suits the target. Not for the one-lane target.
#if defined(BILATERAL_CORE_BASE_SIMD_BYTE_OPS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_BASE_SIMD_BYTE_OPS_INL_H_
#undef BILATERAL_CORE_BASE_SIMD_BYTE_OPS_INL_H_
#else
#define BILATERAL_CORE_BASE_SIMD_BYTE_OPS_INL_H_
#endif

#include <algorithm>

#include "core/base/simd/native_ops-inl.h"

#if BILATERAL_HAS_WORD_KERNELS
HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

constexpr int kByteLanes = 2 * kWordLanes;

HWY_INLINE U8 Bytes(int value) { return hn::Set(kU8, static_cast<uint8_t>(value)); }

// |a - b|, where any result from 127 on may stand for any other.
HWY_INLINE U8 ByteDistance(I8 a, I8 b) {
#if BILATERAL_NEON
  return hn::BitCast(kU8, I8(vabdq_s8(a.raw, b.raw)));
#else
  return hn::BitCast(kU8, hn::Abs(hn::SaturatedSub(a, b)));
#endif
}

// Saturates. Each 128-bit block of the result holds that block of `first`, then that of `second`.
HWY_INLINE I8 PackBlocks(I16 first, I16 second) {
#if BILATERAL_X86_BYTES == 64
  return I8{_mm512_packs_epi16(first.raw, second.raw)};
#elif BILATERAL_X86_BYTES == 32
  return I8{_mm256_packs_epi16(first.raw, second.raw)};
#elif BILATERAL_X86_BYTES == 16
  return I8{_mm_packs_epi16(first.raw, second.raw)};
#elif BILATERAL_NEON
  return I8(vqmovn_high_s16(vqmovn_s16(first.raw), second.raw));
#else
  const hn::Half<hn::ScalableTag<int8_t> > half;
  return hn::Combine(kI8, hn::DemoteTo(half, second), hn::DemoteTo(half, first));
#endif
}

// The even and the odd words, as floats times kScale.
struct FloatHalves {
  static constexpr double kScale = 1 << 16;

  explicit HWY_INLINE FloatHalves(I16 words)
      : half{hn::ConvertTo(kF32, hn::ShiftLeft<16>(hn::BitCast(kI32, words))),
             hn::ConvertTo(kF32, hn::And(hn::BitCast(kI32, words), hn::Set(kI32, ~0xFFFF)))} {}

  F32 half[2];
};

// Right to 11 bits or more.
HWY_INLINE F32 RoughQuotient(F32 dividend, F32 divisor) {
#if BILATERAL_X86_BYTES
  return hn::Mul(dividend, hn::ApproximateReciprocal(divisor));
#else
  return hn::Div(dividend, divisor);
#endif
}

// Two vectors of bytes, arranged so that WideWords can add up their matching lanes. Operations on
// single lanes may be applied to each part. x86 multiplies and adds neighbours, so it interleaves.
template <typename Vector>
struct BytePair {
  HWY_INLINE BytePair(Vector first, Vector second) : parts{first, second} {}

  static HWY_INLINE BytePair Of(Vector a, Vector b) {
#if BILATERAL_NEON
    return {a, b};
#else
    return {hn::InterleaveLower(a, b), hn::InterleaveUpper(hn::DFromV<Vector>(), a, b)};
#endif
  }

  Vector parts[2];
};

// A word for each lane of a vector of bytes: the lower half of each 128-bit block, then the upper.
// Sums wrap around.
struct WideWords {
  HWY_INLINE WideWords() : low(hn::Zero(kI16)), high(low) {}

  HWY_INLINE void Settle() {
    low = Settled(low);
    high = Settled(high);
  }

  HWY_INLINE void SubtractProducts(I8 bytes, const WideWords& factors) {
    const auto widened = [](I8 doubled)
                             HWY_ATTR { return hn::ShiftRight<8>(hn::BitCast(kI16, doubled)); };
    low = hn::Sub(low, hn::Mul(widened(hn::InterleaveLower(bytes, bytes)), factors.low));
    high = hn::Sub(high, hn::Mul(widened(hn::InterleaveUpper(kI8, bytes, bytes)), factors.high));
  }

  // No weight may exceed 127.
  HWY_INLINE void AddProducts(const BytePair<U8>& weights, const BytePair<I8>& values) {
#if BILATERAL_NEON
#pragma GCC unroll 2
    for (int i = 0; i < 2; ++i) {
      const int8x16_t weight = vreinterpretq_s8_u8(weights.parts[i].raw);
      low = I16(vmlal_s8(low.raw, vget_low_s8(weight), vget_low_s8(values.parts[i].raw)));
      high = I16(vmlal_high_s8(high.raw, weight, values.parts[i].raw));
    }
#else
    low = hn::Add(low, DotBytePairs(weights.parts[0], values.parts[0]));
    high = hn::Add(high, DotBytePairs(weights.parts[1], values.parts[1]));
#endif
  }

  HWY_INLINE void Add(U8 bytes) {
#if BILATERAL_NEON
    low = hn::BitCast(kI16, U16(vaddw_u8(hn::BitCast(kU16, low).raw, vget_low_u8(bytes.raw))));
    high = hn::BitCast(kI16, U16(vaddw_high_u8(hn::BitCast(kU16, high).raw, bytes.raw)));
#else
    low = hn::Add(low, hn::BitCast(kI16, hn::InterleaveLower(bytes, hn::Zero(kU8))));
    high = hn::Add(high, hn::BitCast(kI16, hn::InterleaveUpper(kU8, bytes, hn::Zero(kU8))));
#endif
  }

  HWY_INLINE void Add(const BytePair<U8>& bytes) {
#if BILATERAL_NEON
    Add(bytes.parts[0]);
    Add(bytes.parts[1]);
#else
    low = hn::Add(low, SumBytePairs(bytes.parts[0]));
    high = hn::Add(high, SumBytePairs(bytes.parts[1]));
#endif
  }

  // In the order of the bytes' lanes.
  HWY_INLINE void Store(int16_t* aligned) const {
#if BILATERAL_X86_BYTES == 64
    const __m512i first = _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11);
    const __m512i second = _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15);
    hn::Store(I16{_mm512_permutex2var_epi64(low.raw, first, high.raw)}, kI16, aligned);
    hn::Store(I16{_mm512_permutex2var_epi64(low.raw, second, high.raw)}, kI16,
              aligned + kWordLanes);
#elif BILATERAL_X86_BYTES == 32
    hn::Store(hn::ConcatLowerLower(kI16, high, low), kI16, aligned);
    hn::Store(hn::ConcatUpperUpper(kI16, high, low), kI16, aligned + kWordLanes);
#else
    static_assert(kByteLanes == 16);
    hn::Store(low, kI16, aligned);
    hn::Store(high, kI16, aligned + kWordLanes);
#endif
  }

  I16 low;
  I16 high;
};

// Up to 16 * kChunks bytes, held in registers. Entry (distance + rounding) >> kHalvings is looked
// up, and is 0 beyond the table. A distance is one that ByteDistance() gives.
template <int kChunks, int kHalvings>
class DistanceTable {
 public:
#if BILATERAL_NEON
  static constexpr int kEntries = 16 * kChunks;
  // A lookup in more registers is one instruction, but not as fast a one.
  static constexpr double kCost = 1 + (kChunks - 1) / 4.0 + std::min(kHalvings, 2);

  static void Encode(uint8_t* /*entries*/) {}
  static uint8_t Rounding(int amount) { return static_cast<uint8_t>(amount); }

  explicit HWY_INLINE DistanceTable(const uint8_t* entries) : entries_(Load(entries)) {}

  HWY_INLINE U8 operator()(U8 distance, U8 rounding) const {
    uint8x16_t index = distance.raw;
    if constexpr (kHalvings == 1) index = vhaddq_u8(index, rounding.raw);
    if constexpr (kHalvings > 1) index = vshrq_n_u8(vqaddq_u8(index, rounding.raw), kHalvings);
    if constexpr (kChunks == 1) return U8(vqtbl1q_u8(entries_, index));
    if constexpr (kChunks == 2) return U8(vqtbl2q_u8(entries_, index));
    if constexpr (kChunks == 4) return U8(vqtbl4q_u8(entries_, index));
  }

 private:
  static HWY_INLINE auto Load(const uint8_t* entries) {
    if constexpr (kChunks == 1) return vld1q_u8(entries);
    if constexpr (kChunks == 2) return vld1q_u8_x2(entries);
    if constexpr (kChunks == 4) return vld1q_u8_x4(entries);
  }

  decltype(Load(nullptr)) entries_;
#else
  // AVX-512's byte permute takes the whole table at once. Its last entry serves all beyond.
  static constexpr bool kPermutes =
      BILATERAL_X86_BYTES == 64 && HWY_TARGET <= HWY_AVX3_DL && kChunks == 4;
  static constexpr int kEntries = 16 * kChunks - (kPermutes ? 1 : 0);
  static constexpr double kCost =
      kPermutes ? 2 + kHalvings : 3 * kChunks - 2 + std::max(kHalvings, 1);

  // A lookup XORs the index's own chunk and all later ones, so each stores its change.
  static void Encode(uint8_t* entries) {
    for (int i = 0; !kPermutes && i < 16 * (kChunks - 1); ++i) entries[i] ^= entries[i + 16];
  }
  static uint8_t Rounding(int amount) {
    return static_cast<uint8_t>(kHalvings == 0 ? kFirstIndex : 2 * kFirstIndex - 1 + amount);
  }

  explicit HWY_INLINE DistanceTable(const uint8_t* entries) {
    if constexpr (kPermutes) {
      chunks_[0] = hn::LoadU(kU8, entries);
    } else {
#pragma GCC unroll 4
      for (int i = 0; i < kChunks; ++i) chunks_[i] = hn::LoadDup128(kU8, entries + 16 * i);
    }
  }

  // There is no shift of bytes, but an average halves and adds in one instruction.
  HWY_INLINE U8 operator()(U8 distance, U8 rounding) const {
    U8 index = kHalvings == 0 ? hn::Add(distance, rounding) : hn::AverageRound(distance, rounding);
    if constexpr (kPermutes && kHalvings == 0) index = distance;
#pragma GCC unroll 2
    for (int i = 1; i < kHalvings; ++i) index = hn::AverageRound(index, Bytes(kFirstIndex - 1));
#if BILATERAL_X86_BYTES == 64 && HWY_TARGET <= HWY_AVX3_DL
    if constexpr (kPermutes) {
      return U8{_mm512_permutexvar_epi8(
          hn::Min(index, Bytes(kHalvings == 0 ? kEntries : INT8_MAX)).raw, chunks_[0].raw)};
    }
#endif
    U8 result = hn::Zero(kU8);
#pragma GCC unroll 4
    for (int i = 0; i < kChunks; ++i) {
      U8 position = hn::Add(index, Bytes(16 * i));
      if (BILATERAL_X86_BYTES == 0) position = hn::And(position, Bytes(0x8F));
      result = hn::Xor(result, hn::TableLookupBytesOr0(chunks_[kChunks - 1 - i], position));
    }
    return result;
  }

 private:
  // The table ends at index 128, from where a lookup gives 0.
  static constexpr int kFirstIndex = 128 - 16 * kChunks;

  U8 chunks_[kChunks];
#endif
};

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // BILATERAL_HAS_WORD_KERNELS

#endif  // BILATERAL_CORE_BASE_SIMD_BYTE_OPS_INL_H_
