// Holes among means that are about to be rounded.
#if defined(BILATERAL_CORE_IMAGE_HOLES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_IMAGE_HOLES_INL_H_
#undef BILATERAL_CORE_IMAGE_HOLES_INL_H_
#else
#define BILATERAL_CORE_IMAGE_HOLES_INL_H_
#endif

#include "core/base/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

// The invalid value `hole` where `is_hole`, and nowhere else: a mean that lands on it by chance
// moves to the next count.
HWY_INLINE F32 HoleIf(hn::Mask<hn::ScalableTag<float>> is_hole, F32 hole, F32 mean) {
  const F32 excess = hn::Sub(mean, hole);
  const F32 beside = hn::Add(hole, hn::CopySign(Floats(1), excess));
  const F32 valid = hn::IfThenElse(hn::Lt(hn::Abs(excess), Floats(1)), beside, mean);
  return hn::IfThenElse(is_hole, hole, valid);
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_IMAGE_HOLES_INL_H_
