// The filter computed at evenly spaced levels, and interpolated between them (Yu et al., section
// 2).
#ifndef BILATERAL_CORE_METHODS_LEVELS_LEVELS_H_
#define BILATERAL_CORE_METHODS_LEVELS_LEVELS_H_

#include <memory>

#include "core/blocks/block_filter.h"
#include "core/kernels.h"

namespace bilateral {

// The distance between levels, in counts, that keeps spec.quality.
int LevelStep(const ChannelSpec& spec);

// Cells pull a lone pixel too far more often than not far enough. A range sigma
// under 1% smaller centres that error, and moves other pixels by far less than they are rounded.
ChannelSpec WithCentredError(ChannelSpec spec);

// Serves every spec: two components for each level, as in the paper.
std::unique_ptr<BlockFilter> MakeFloatLevelsFilter(const ChannelSpec& spec);

// Several times faster: one histogram bin for each level, with pixels in 16-bit lanes. Null
// without cells of 2x2 or more, above 10 bits, and with holes.
std::unique_ptr<BlockFilter> MakeWordLevelsFilter(const ChannelSpec& spec);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_LEVELS_H_
