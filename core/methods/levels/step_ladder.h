// The steps between levels that keep the quality.
#ifndef BILATERAL_CORE_METHODS_LEVELS_STEP_LADDER_H_
#define BILATERAL_CORE_METHODS_LEVELS_STEP_LADDER_H_

#include <vector>

#include "core/methods/levels/level_budget.h"
#include "core/methods/levels/level_scale.h"

namespace bilateral {

// One of the steps that are tried, from the longest down.
struct Rung {
  LevelScale scale;
  double dent;  // for a KernelTrim
  int radius;
  double error;             // a root mean square, in 8-bit levels
  double lone_pixel_error;  // either way
};

// Down to one that leaves most of each budget to the cells. Unless the range kernel can be
// `dented`, the steps are shorter.
std::vector<Rung> Ladder(const ChannelSpec& spec, const LevelBudget& budget, bool dented);

// The longest step, in counts, that keeps spec.quality where the spatial kernel is exact.
double LongestStep(const ChannelSpec& spec);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_STEP_LADDER_H_
