// The local dynamic range T: the largest difference between a pixel and another in its window.
#ifndef BILATERAL_CORE_METHODS_FOURIER_LOCAL_RANGE_H_
#define BILATERAL_CORE_METHODS_FOURIER_LOCAL_RANGE_H_

#include "core/base/arena.h"
#include "core/base/simd/target.h"
#include "core/image/tile.h"

namespace bilateral {

size_t LocalRangeScratchBytes(Size block, Size radius);

// The largest rise from a pixel of `block`, which has a halo of `radius` and a width of whole
// vectors. Over a whole plane, that is also the largest fall. The cost does not grow with `radius`.
int LocalRange(const Tile& block, Size radius, Arena arena, SimdTarget target);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_FOURIER_LOCAL_RANGE_H_
