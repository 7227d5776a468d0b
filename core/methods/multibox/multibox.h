// Local histograms over concentric boxes (Gunturk).
#ifndef BILATERAL_CORE_METHODS_MULTIBOX_MULTIBOX_H_
#define BILATERAL_CORE_METHODS_MULTIBOX_MULTIBOX_H_

#include <memory>

#include "core/blocks/block_filter.h"
#include "core/methods/kernels.h"

namespace bilateral {

// The distance between bins, in counts. `bins` of 0 follows spec.quality.
double BinStep(const ChannelSpec& spec, int bins);

// Serves every spec. `boxes` of 0 follows spec.quality.
std::unique_ptr<BlockFilter> MakeMultiboxFilter(const ChannelSpec& spec, int bins, int boxes);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_MULTIBOX_MULTIBOX_H_
