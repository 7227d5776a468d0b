// Chooses between filters by their estimated work, never by timing: the choice changes pixels.
#ifndef BILATERAL_CORE_PLAN_FASTEST_H_
#define BILATERAL_CORE_PLAN_FASTEST_H_

#include <memory>

#include "core/blocks/block_filter.h"
#include "core/methods/kernels.h"

namespace bilateral {

// `method` is kAuto, kDirect or kLevels.
std::unique_ptr<BlockFilter> FastestFilter(const ChannelSpec& spec, Method method);

}  // namespace bilateral

#endif  // BILATERAL_CORE_PLAN_FASTEST_H_
