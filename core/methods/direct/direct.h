// The window filter: the definition itself, at a cost that grows with the window's area.
#ifndef BILATERAL_CORE_METHODS_DIRECT_DIRECT_H_
#define BILATERAL_CORE_METHODS_DIRECT_DIRECT_H_

#include <memory>

#include "core/blocks/block_filter.h"
#include "core/methods/kernels.h"

namespace bilateral {

// The definition, rounded, whatever spec.quality.
std::unique_ptr<BlockFilter> MakeExactDirectFilter(const ChannelSpec& spec);

// Serves every spec.
std::unique_ptr<BlockFilter> MakeFloatDirectFilter(const ChannelSpec& spec);

// Two to four times faster, with weights in bytes. Null where those cannot reach the quality.
std::unique_ptr<BlockFilter> MakeByteDirectFilter(const ChannelSpec& spec);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_DIRECT_DIRECT_H_
