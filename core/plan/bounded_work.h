// The work of levels grows with the levels that neighbouring samples span. With a range sigma of a
// few 16-bit counts that is a handful on a depth map, and thousands on noise.
#ifndef BILATERAL_CORE_PLAN_BOUNDED_WORK_H_
#define BILATERAL_CORE_PLAN_BOUNDED_WORK_H_

#include <memory>
#include <vector>

#include "core/blocks/block_filter.h"
#include "core/methods/kernels.h"

namespace bilateral {

// Vector instructions for each sample of a block of the usual size that needs `components`.
double WorkPerSample(const BlockFilter& filter, double components);

struct Alternatives {
  // Its work does not depend on the samples. Runs wherever it does less. May be null.
  std::unique_ptr<BlockFilter> steady;
  // Where those two would break the time limit, the first that keeps it runs, or else the fastest.
  std::vector<std::unique_ptr<BlockFilter>> reserves;
};

// A frame that takes more than this share of the time limit comes with a warning.
constexpr double kSlowShare = 4;

// Runs `usual`, unless a look at the plane calls for an alternative.
std::unique_ptr<BlockFilter> WithBoundedWork(const ChannelSpec& spec,
                                             std::unique_ptr<BlockFilter> usual,
                                             Alternatives alternatives);

}  // namespace bilateral

#endif  // BILATERAL_CORE_PLAN_BOUNDED_WORK_H_
