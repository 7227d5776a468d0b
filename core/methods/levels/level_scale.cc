#include "core/methods/levels/level_scale.h"

#include <algorithm>
#include <cmath>

namespace bilateral {
namespace {

constexpr double kFactorOne = 65536;
// A splat looks three levels past the last position, and those must be signed words too.
constexpr int kSpareLevels = 4;
// Below this, a sample's share of a level is too coarse for 16 bits.
constexpr int kFewestPerLevel = 64;
// Windows of 252 levels. Larger ones would leave the cache, and smaller ones be mostly margin.
constexpr int kPerLevelInWindows = 128;

int StepsInWindow(int per_level) { return (INT16_MAX + 1) / per_level - kSpareLevels; }

}  // namespace

LevelScale LevelScale::Whole(int peak, int counts_per_step) {
  LevelScale scale;
  scale.peak = peak;
  scale.step = scale.per_level = counts_per_step;
  scale.levels = peak / counts_per_step + 2;
  scale.served_counts = peak + 1;
  return scale;
}

LevelScale LevelScale::Scaled(int peak, double counts_per_step, int most_per_level, double reach) {
  LevelScale scale;
  scale.whole = false;
  scale.peak = peak;
  scale.per_level = most_per_level;
  const auto fits = [&] { return peak < counts_per_step * (StepsInWindow(scale.per_level) - 1); };
  while (!fits() && scale.per_level > kFewestPerLevel) scale.per_level /= 2;
  const bool one_window = fits();
  if (!one_window) scale.per_level = kPerLevelInWindows;

  double factor = scale.per_level * kFactorOne / counts_per_step;
  for (; std::round(factor) >= kFactorOne; ++scale.shift) factor /= 2;
  scale.factor = static_cast<int>(std::round(factor));
  scale.step = scale.per_level * kFactorOne / std::ldexp(scale.factor, scale.shift);

  if (one_window) {
    scale.levels = static_cast<int>(peak / scale.step) + 2;
    scale.served_counts = peak + 1;
    return scale;
  }
  const int steps = StepsInWindow(scale.per_level);
  scale.levels = steps + 2;
  // A pixel reads the level beyond it, that level's radius is rounded up, and a bin gathers from
  // a step away.
  scale.margin_counts =
      static_cast<int>(std::min(reach + 3 * scale.step, steps * scale.step / 2.5));
  scale.served_counts = static_cast<int>(steps * scale.step) - 2 * scale.margin_counts;
  return scale;
}

LevelScale::Window LevelScale::WindowOf(int sample) const {
  const int low = sample / served_counts * served_counts;
  const int high = low + served_counts - 1;
  return {{low, std::min(high, peak)},
          {std::max(low - margin_counts, 0), std::min(high + margin_counts, peak)}};
}

}  // namespace bilateral
