#include "core/methods/levels/level_kernel.h"

#include <algorithm>
#include <cmath>

#include "core/arithmetic.h"
#include "core/methods/levels/levels.h"

namespace bilateral {
namespace {

// Narrowing the kernel for sharing weakens its pull by this much.
double PullGain(const RangeKernel& kernel, int step) {
  return Square(kernel.sigma / kernel.BeforeSharing(step).sigma);
}

// How far a flat picture moves at worst, in counts.
double FlatError(const RangeKernel& kernel, int step) {
  const double neighbour = kernel.BeforeSharing(step)(step) / kernel(0);
  double worst = 0;
  for (int offset = 1; offset < step; ++offset) {
    const double upper = static_cast<double>(offset) / step;
    const double lower = 1 - upper;
    const double imbalance = 1 / (lower + upper * neighbour) - 1 / (upper + lower * neighbour);
    worst = std::max(worst, upper * lower * neighbour * step * std::abs(imbalance));
  }
  return worst * PullGain(kernel, step);
}

}  // namespace

LevelKernel::LevelKernel(const ChannelSpec& spec) : step(LevelStep(spec)) {
  constexpr double kRoundsAway = 0.42;
  while (FlatError(spec.range, step) > kRoundsAway) --step;
  per_step = DivideUp(1 << kPerStepBits, step);
  levels = spec.Peak() / step + 2;

  const RangeKernel narrowed = spec.range.BeforeSharing(step);
  const double gain = PullGain(spec.range, step);
  const int radius = std::clamp(static_cast<int>(spec.RangeReach() / step + 0.999), 1, levels - 1);
  constexpr int kLargestMove = INT16_MAX / 2;
  fraction_bits = std::min(static_cast<int>(std::log2(kLargestMove / (radius * step * gain))), 14);
  for (int j = 0; j <= radius; ++j) {
    weight.push_back(static_cast<float>(narrowed(j * step)));
    pull.push_back(static_cast<float>(narrowed(j * step) * j * step * gain * (1 << fraction_bits)));
  }
}

}  // namespace bilateral
