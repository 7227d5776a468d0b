// The local dynamic range T: the largest difference between a pixel and another in its window.
#ifndef BILATERAL_CORE_METHODS_FOURIER_LOCAL_RANGE_H_
#define BILATERAL_CORE_METHODS_FOURIER_LOCAL_RANGE_H_

#include <memory>

#include "core/blocks/block_filter.h"
#include "core/simd/target.h"

namespace bilateral {

// Writes no pixels. It raises BlockLog::local_range, at a cost that does not grow with `radius`.
std::unique_ptr<BlockFilter> MakeLocalRangeProbe(Size radius, SimdTarget target);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_FOURIER_LOCAL_RANGE_H_
