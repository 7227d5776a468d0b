// Picks a kernel by target, without Highway's process-wide choice.
#ifndef BILATERAL_CORE_BASE_SIMD_DISPATCH_H_
#define BILATERAL_CORE_BASE_SIMD_DISPATCH_H_

#include <hwy/highway.h>

#include "core/base/simd/target.h"

// The version for `target` of a function named in HWY_EXPORT.
#define BILATERAL_DISPATCH(function, target) \
  ::bilateral::PickForTarget(HWY_DISPATCH_TABLE(function), target)

namespace bilateral {

template <typename Function, size_t kCount>
Function PickForTarget(const Function (&table)[kCount], SimdTarget target) {
  hwy::ChosenTarget chosen;
  chosen.Update(target);
  return table[kCount == 1 ? 0 : chosen.GetIndex()];
}

}  // namespace bilateral

#endif  // BILATERAL_CORE_BASE_SIMD_DISPATCH_H_
