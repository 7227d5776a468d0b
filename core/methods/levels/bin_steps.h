// The spacings of a histogram's bins that keep the quality.
#ifndef BILATERAL_CORE_METHODS_LEVELS_BIN_STEPS_H_
#define BILATERAL_CORE_METHODS_LEVELS_BIN_STEPS_H_

#include <vector>

#include "core/methods/error_model.h"
#include "core/methods/levels/bin_scale.h"

namespace bilateral {

// One of the steps that are tried, from the longest down.
struct BinStepChoice {
  BinScale scale;
  double bias_correction;  // for a KernelTrim
  int radius;
  double error;             // a root mean square, in counts
  double lone_pixel_error;  // either way
};

// Down to one that leaves most of each budget to the cells. Unless the range kernel can be
// `corrected`, the steps are shorter.
std::vector<BinStepChoice> BinSteps(const ChannelSpec& spec, const ErrorModel& model,
                                    bool corrected);

// The longest step, in counts, that keeps spec.quality where the spatial kernel is exact.
double LongestStep(const ChannelSpec& spec);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_BIN_STEPS_H_
