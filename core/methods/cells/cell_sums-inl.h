// From column sums to cell sums, and from nodes back to columns.
#if defined(BILATERAL_CORE_METHODS_CELLS_CELL_SUMS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_CELLS_CELL_SUMS_INL_H_
#undef BILATERAL_CORE_METHODS_CELLS_CELL_SUMS_INL_H_
#else
#define BILATERAL_CORE_METHODS_CELLS_CELL_SUMS_INL_H_
#endif

#include "core/base/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

HWY_INLINE F32 SumNeighbours(F32 first, F32 second) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Add(first, second);
#else
  return hn::Add(hn::ConcatEven(kF32, second, first), hn::ConcatOdd(kF32, second, first));
#endif
}

// Adds up each run of `run` values, a power of two, into one of `count` sums. Overwrites `row`,
// reads up to two vectors past its end, and writes up to one past the sums.
HWY_INLINE void SumRuns(float* row, int run, int count, float* sums) {
  if (run == 1) {
    for (int x = 0; x < count; x += kFloatLanes)
      hn::StoreU(hn::Load(kF32, row + x), kF32, sums + x);
  }
  for (; run > 1; run /= 2) {
    float* out = run == 2 ? sums : row;
    for (int x = 0; x < count * run / 2; x += kFloatLanes) {
      const float* pair = row + 2 * x;
      hn::StoreU(SumNeighbours(hn::Load(kF32, pair), hn::Load(kF32, pair + kFloatLanes)), kF32,
                 out + x);
    }
  }
}

// Gives each lane one of the floats at an address, from the first half of a vector of them.
class LaneSpreader {
 public:
#if HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2
  // Both halves load the same four, so no shuffle needs to cross between them, which is slow.
  explicit HWY_INLINE LaneSpreader(const int32_t* indices)
      : bytes_(hn::Add(hn::Mul(hn::LoadU(kI32, indices), hn::Set(kI32, 0x04040404)),
                       hn::Set(kI32, 0x03020100))) {}
  HWY_INLINE F32 operator()(const float* floats) const {
    return hn::BitCast(
        kF32, hn::TableLookupBytes(hn::BitCast(kI32, hn::LoadDup128(kF32, floats)), bytes_));
  }

 private:
  I32 bytes_;
#else
  explicit HWY_INLINE LaneSpreader(const int32_t* indices)
      : indices_(hn::SetTableIndices(kF32, indices)) {}
  HWY_INLINE F32 operator()(const float* floats) const {
    return hn::TableLookupLanes(hn::LoadU(kF32, floats), indices_);
  }

 private:
  decltype(hn::SetTableIndices(kF32, static_cast<const int32_t*>(nullptr))) indices_;
#endif
};

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_METHODS_CELLS_CELL_SUMS_INL_H_
