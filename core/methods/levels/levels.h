// The filter is computed for a few evenly spaced values of the centre pixel, the paper's "levels",
// and interpolated between them (Yu et al., section 2). Here each is a bin of a local histogram.
#ifndef BILATERAL_CORE_METHODS_LEVELS_LEVELS_H_
#define BILATERAL_CORE_METHODS_LEVELS_LEVELS_H_

#include <memory>

#include "core/blocks/block_filter.h"
#include "core/methods/kernels.h"

namespace bilateral {

// Histograms, for any depth, kernel and guide, and holes. Where the window is too small for their
// cells, and on a target without vectors, one of the two below.
std::unique_ptr<BlockFilter> MakeLevelsFilter(const ChannelSpec& spec);

// Roughly its instructions for each sample of a photo without a guide, for kReferenceLanes; or
// those of the paper's form.
double LevelsWork(const ChannelSpec& spec, bool paper_form);

// As published: two components for each level, in floats, and a box summed exactly. Several times
// slower, but it serves every spec without a guide.
std::unique_ptr<BlockFilter> MakePaperLevelsFilter(const ChannelSpec& spec);

// Visits the samples in order of value, so its work is the same however many bins they span. It
// is slower than the others on any picture but noise.
std::unique_ptr<BlockFilter> MakeSortedFilter(const ChannelSpec& spec);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_LEVELS_H_
