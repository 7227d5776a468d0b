#include "core/methods/levels/step_ladder.h"

#include <algorithm>
#include <cmath>

#include "core/methods/levels/level_kernel.h"

namespace bilateral {
namespace {

// A flat picture must stay as it is, so its move must round away beside the kernels' own rounding.
constexpr double kRoundsAway = 0.42;
// Beyond this many range sigmas, sharing alone widens the kernel too much to be undone.
constexpr double kLongestStepInSigmas = 1.05;
// With fewer than six levels, a longer step saves nothing.
constexpr double kLongestStepInLevels = 60;
// Below this many sigmas, or one 8-bit level, only a table's jumps still cause errors.
constexpr double kShortestStepInSigmas = 1.0 / 8;
bool IsWhole(const ChannelSpec& spec) {
  constexpr int kDeepest = 1023;  // leaves a move three fraction bits
  return spec.RangePeak() <= kDeepest && spec.invalid_value < 0;
}

LevelScale ScaleFor(const ChannelSpec& spec, double step) {
  if (IsWhole(spec)) return LevelScale::Whole(spec.RangePeak(), static_cast<int>(step));
  // What lies between two positions is not filtered. Only deep samples resolve it.
  constexpr int kShallow = 4095;
  return LevelScale::Scaled(spec.RangePeak(), step, spec.RangePeak() <= kShallow ? 128 : 256,
                            spec.RangeReach());
}

// Between two levels, a mix of two values moves too far: at 2 sigmas apart, as if their weight were
// larger by a quarter of the step squared, in sigmas. Nearer ones err less, and this share leaves
// the least error over all distances.
double DentFor(const ChannelSpec& spec, double step) {
  constexpr double kPerSquaredStep = 1.0 / 6;
  if (spec.range.shape != RangeShape::kGaussian || spec.Guided() || step == 1) return 0;
  return kPerSquaredStep * Square(step / spec.range.sigma);
}

double MixError(const ChannelSpec& spec, const LevelKernel& kernel) {
  // A move is an error in the two values' shares times their distance, which is about a sigma.
  if (spec.Guided()) return kernel.EvenMixError(spec) / spec.range.sigma * kGuidedContrastForLevels;
  return kernel.EvenMixError(spec) / spec.CountsPerLevel();
}

}  // namespace

std::vector<Rung> Ladder(const ChannelSpec& spec, const LevelBudget& budget, bool dented) {
  constexpr double kRatio = 0.92;
  constexpr double kLeastShareOfBudget = 0.25;
  const double level = spec.CountsPerLevel();
  const double shortest = std::max(std::min(level, kShortestStepInSigmas * spec.range.sigma), 1.0);
  std::vector<Rung> ladder;
  double step = std::min(kLongestStepInSigmas * spec.range.sigma, kLongestStepInLevels * level);
  for (bool last = false; !last; step *= kRatio) {
    if (IsWhole(spec)) step = std::floor(step);
    last = step <= shortest;
    const LevelScale scale = ScaleFor(spec, std::max(step, shortest));
    const double dent = dented ? DentFor(spec, scale.step) : 0;
    const LevelKernel kernel(spec, scale.step, scale.whole, {1, dent});
    if (!last && scale.whole && !spec.Guided() && kernel.FlatError() > kRoundsAway) continue;
    const double mix_error = MixError(spec, kernel);
    if (!last && mix_error > budget.Levels()) continue;
    Interval error;
    if (budget.lone_pixel < HUGE_VAL) error = kernel.LonePixelError(spec, {1, 1});
    ladder.push_back({scale, dent, kernel.Radius(), std::min(mix_error, budget.Levels()),
                      (error.high - error.low) / 2 / level});
    if (ladder.back().lone_pixel_error <= kLeastShareOfBudget * budget.lone_pixel &&
        mix_error <= kLeastShareOfBudget * budget.total)
      break;
  }
  return ladder;
}

double LongestStep(const ChannelSpec& spec) {
  const LevelBudget budget(spec);
  const std::vector<Rung> ladder = Ladder(spec, budget, /*dented=*/false);
  // Nothing centres the error here, so all of it may fall on one side.
  const auto rung = std::find_if(ladder.begin(), ladder.end() - 1, [&](const Rung& tried) {
    return 2 * tried.lone_pixel_error <= budget.lone_pixel;
  });
  return rung->scale.step;
}

}  // namespace bilateral
