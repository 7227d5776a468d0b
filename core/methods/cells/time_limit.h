// A method's cost grows with the span of values over the range sigma. Where a frame would take too
// long, another filter takes over. That changes pixels, so it follows estimates, never timings.
#ifndef BILATERAL_CORE_METHODS_CELLS_TIME_LIMIT_H_
#define BILATERAL_CORE_METHODS_CELLS_TIME_LIMIT_H_

#include <functional>
#include <memory>

#include "core/blocks/plane_look.h"
#include "core/methods/kernels.h"

namespace bilateral {

// Gives the filter that takes over, with its warning.
using HandOver = std::function<FilterChoice()>;

// The counts that samples span, on average. White noise has the same in both.
struct Contrast {
  int in_block = 0;
  int nearby = 0;
};

// The limit is a little under a second for a 640x480 frame, all of whose channels are like this
// one.
double ShareOfLimit(const BlockFilter& filter, Contrast contrast, const ChannelSpec& spec);

// On white noise that spans `span` counts.
inline bool IsFastEnough(const BlockFilter& filter, int span, const ChannelSpec& spec) {
  return ShareOfLimit(filter, {span, span}, spec) <= 1;
}

// Chooses `filter` for each frame whose span lets it be fast enough.
std::unique_ptr<PlaneLook> MakeSpanLook(const BlockFilter& filter, HandOver hand_over,
                                        const ChannelSpec& spec);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_CELLS_TIME_LIMIT_H_
