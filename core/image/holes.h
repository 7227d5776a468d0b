// Samples that mean "no data".
#ifndef BILATERAL_CORE_IMAGE_HOLES_H_
#define BILATERAL_CORE_IMAGE_HOLES_H_

#include "core/base/simd/target.h"
#include "core/image/tile.h"

namespace bilateral {

// Makes `out` a hole exactly where `in` is one. A result that lands on the invalid value by chance
// moves one count back toward its input.
using KeepHolesFunction = void (*)(const Tile& in, const Tile& out, int invalid_value);
KeepHolesFunction HoleKeeper(SimdTarget target);

}  // namespace bilateral

#endif  // BILATERAL_CORE_IMAGE_HOLES_H_
