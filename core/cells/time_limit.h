// A method's cost grows with the span of values over the range sigma. Where a frame would take too
// long, another filter takes over. That changes pixels, so it follows estimates, never timings.
#ifndef BILATERAL_CORE_CELLS_TIME_LIMIT_H_
#define BILATERAL_CORE_CELLS_TIME_LIMIT_H_

#include <functional>
#include <memory>

#include "core/blocks/plane_look.h"
#include "core/simd/target.h"

namespace bilateral {

// Gives the filter that takes over, with its warning.
using HandOver = std::function<FilterChoice()>;

// Whether `filter` takes under a second for 640x480 samples of white noise that span `span` counts.
// It must count its Work() in vectors of floats.
bool IsFastEnough(const BlockFilter& filter, int span, SimdTarget target);

// Chooses `filter` for each frame whose span lets it be fast enough.
std::unique_ptr<PlaneLook> MakeSpanLook(const BlockFilter& filter, HandOver hand_over,
                                        SimdTarget target);

}  // namespace bilateral

#endif  // BILATERAL_CORE_CELLS_TIME_LIMIT_H_
