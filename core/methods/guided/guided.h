// The window filter with range weights from a guide, for small spatial sigmas.
#ifndef BILATERAL_CORE_METHODS_GUIDED_GUIDED_H_
#define BILATERAL_CORE_METHODS_GUIDED_GUIDED_H_

#include <memory>

#include "core/blocks/block_filter.h"
#include "core/methods/direct/window.h"

namespace bilateral {

// Serves every guided spec whose kernels are Gaussian.
std::unique_ptr<BlockFilter> MakeGuidedDirectFilter(const ChannelSpec& spec);

// The window without its rim, as far as spec.quality allows. A guide puts no limit on how far the
// samples differ, so each lost weight goes to the nearest taps, whose samples are the most alike.
Window WindowWithFoldedRim(const ChannelSpec& spec);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_GUIDED_GUIDED_H_
