// The range kernel between the bins of a histogram.
#ifndef BILATERAL_CORE_METHODS_LEVELS_LEVEL_KERNEL_H_
#define BILATERAL_CORE_METHODS_LEVELS_LEVEL_KERNEL_H_

#include <vector>

#include "core/kernels.h"
#include "core/samples/tile.h"

namespace bilateral {

constexpr int kMostWordLevels = 260;

// A pixel at level k moves by sum(pull[j] * (bin[k + j] - bin[k - j])) over
// sum(weight[|j|] * bin[k + j]), in counts times 2^fraction_bits.
struct LevelKernel {
  // Levels are close enough that a flat picture stays exactly as it is.
  explicit LevelKernel(const ChannelSpec& spec);

  int Radius() const { return static_cast<int>(weight.size()) - 1; }

  // The levels around some values: at least two.
  Span Around(Span values) const {
    return {values.low * per_step >> kPerStepBits, (values.high * per_step >> kPerStepBits) + 1};
  }

  static constexpr int kPerStepBits = 20;  // divides 10-bit values exactly

  int step = 1;
  int per_step = 0;
  int levels = 0;
  int fraction_bits = 0;  // the most that let the difference of two moves fit in 16 bits
  std::vector<float> weight;
  std::vector<float> pull;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_LEVEL_KERNEL_H_
