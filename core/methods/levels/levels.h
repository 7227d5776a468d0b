// The filter computed at evenly spaced levels, and interpolated between them (Yu et al., section
// 2).
#ifndef BILATERAL_CORE_METHODS_LEVELS_LEVELS_H_
#define BILATERAL_CORE_METHODS_LEVELS_LEVELS_H_

#include <memory>

#include "core/blocks/block_filter.h"
#include "core/methods/kernels.h"

namespace bilateral {

// One histogram bin for each level: any depth, kernel and guide, and holes. Null where the window
// is too small for cells of 2x2, and on a target without vectors.
std::unique_ptr<BlockFilter> MakeHistogramFilter(const ChannelSpec& spec);

// An exact box, from a histogram that slides along each row. Null for other kernels and for wide
// boxes, with a guide, for a range sigma of a few 16-bit counts, and without vectors.
std::unique_ptr<BlockFilter> MakeSlidingBoxFilter(const ChannelSpec& spec);

// As published: two components for each level, in floats, and a box summed exactly. Several times
// slower, but it serves every spec without a guide.
std::unique_ptr<BlockFilter> MakePaperLevelsFilter(const ChannelSpec& spec);

// Visits the samples in order of value, so its work is the same however many levels they span. It
// is slower than the others on any picture but noise. Null where the window is too small for cells.
std::unique_ptr<BlockFilter> MakeSortedFilter(const ChannelSpec& spec);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_LEVELS_H_
