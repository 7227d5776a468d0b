// What method=auto runs: a window where that is less work, else histograms. The choice changes
// pixels, so it follows estimates from the settings, never timings.
#ifndef BILATERAL_CORE_PLAN_AUTO_H_
#define BILATERAL_CORE_PLAN_AUTO_H_

#include <memory>

#include "core/blocks/block_filter.h"
#include "core/methods/kernels.h"

namespace bilateral {

std::unique_ptr<BlockFilter> MakeAutoFilter(const ChannelSpec& spec);

// For a frame with too many bins: the sorted filter, or the window if it is small. Neither's work
// depends on the samples.
std::unique_ptr<BlockFilter> MakeFallbackFilter(const ChannelSpec& spec);

}  // namespace bilateral

#endif  // BILATERAL_CORE_PLAN_AUTO_H_
