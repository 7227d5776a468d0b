// Which depths count as one surface.
#if defined(BILATERAL_CORE_JOINT_SURFACE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_JOINT_SURFACE_INL_H_
#undef BILATERAL_CORE_JOINT_SURFACE_INL_H_
#else
#define BILATERAL_CORE_JOINT_SURFACE_INL_H_
#endif

#include "core/base/simd/vectors-inl.h"
#include "core/joint/tuning.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

// How far from `depth` another may be. It is negative for a hole.
HWY_INLINE F32 SurfaceTolerance(F32 depth) {
  return hn::MulAdd(depth, Floats(kSurfaceTolerance), Floats(1));
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_JOINT_SURFACE_INL_H_
