// Running sums are kept in integers: those are exact, so a difference of two does not depend on
// where the block starts. They may wrap around, as long as the difference fits.
#if defined(BILATERAL_CORE_METHODS_CELLS_PREFIX_SUM_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_CELLS_PREFIX_SUM_INL_H_
#undef BILATERAL_CORE_METHODS_CELLS_PREFIX_SUM_INL_H_
#else
#define BILATERAL_CORE_METHODS_CELLS_PREFIX_SUM_INL_H_
#endif

#include "core/base/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

constexpr double kLargestRunningSum = 1 << 30;

HWY_INLINE I32 Quantised(const float* values, F32 scale) {
  return RoundInRange(hn::Mul(hn::LoadU(kF32, values), scale));
}

// Inclusive prefix sums of a row, a vector at a time.
class PrefixSum {
 public:
  HWY_INLINE PrefixSum() : carry_(hn::Zero(kI32)) {}

  HWY_INLINE I32 Next(I32 values) {
#if HWY_TARGET != HWY_SCALAR
    // Within each 128-bit block first, where shifts are cheap.
    values = hn::Add(values, hn::ShiftLeftLanes<1>(kI32, values));
    values = hn::Add(values, hn::ShiftLeftLanes<2>(kI32, values));
    const I32 end_of_block = hn::Or(hn::Iota(kI32, 0), hn::Set(kI32, 3));
#pragma GCC unroll 2
    for (int distance = 4; distance < kFloatLanes; distance *= 2) {
      const I32 source = hn::Sub(end_of_block, hn::Set(kI32, distance));
      const I32 moved = Permuted(values, hn::Max(source, hn::Zero(kI32)));
      values = hn::Add(values, hn::IfThenZeroElse(hn::Lt(source, hn::Zero(kI32)), moved));
    }
#endif
    const I32 sums = hn::Add(values, carry_);
    carry_ = hn::Add(carry_, Permuted(values, hn::Set(kI32, kFloatLanes - 1)));
    return sums;
  }

 private:
  static HWY_INLINE I32 Permuted(I32 values, I32 lanes) {
    return hn::TableLookupLanes(values, hn::IndicesFromVec(kI32, lanes));
  }

  I32 carry_;
};

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_METHODS_CELLS_PREFIX_SUM_INL_H_
