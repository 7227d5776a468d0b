// The window filter: the definition itself, at a cost that grows with the window's area.
#ifndef BILATERAL_CORE_METHODS_DIRECT_DIRECT_H_
#define BILATERAL_CORE_METHODS_DIRECT_DIRECT_H_

#include <memory>

#include "core/blocks/block_filter.h"
#include "core/methods/direct/window.h"

namespace bilateral {

// Serves every spec. With `exact` it is the definition, rounded, whatever spec.quality.
std::unique_ptr<BlockFilter> MakeDirectFilter(const ChannelSpec& spec, bool exact = false);

// The forms that it takes where it can, in place of floats. They have their weights in bytes, and
// are two to four times faster. Null where bytes cannot reach the quality.
std::unique_ptr<BlockFilter> MakeByteDirectFilter(const ChannelSpec& spec, const Window& window);
std::unique_ptr<BlockFilter> MakeGuidedByteFilter(const ChannelSpec& spec, const Window& window);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_DIRECT_DIRECT_H_
