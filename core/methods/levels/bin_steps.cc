#include "core/methods/levels/bin_steps.h"

#include <algorithm>
#include <cmath>

#include "core/methods/levels/bin_kernel.h"

namespace bilateral {
namespace {

// A flat picture must stay as it is, so its offset must round away beside the kernels' own
// rounding.
constexpr double kRoundsAway = 0.42;
// Beyond this many range sigmas, sharing alone widens the kernel too much to be undone.
constexpr double kLongestStepInSigmas = 1.05;
// With fewer than six bins, a longer step saves nothing.
constexpr double kLongestStepInLevels = 60;
// Below this many sigmas, or one 8-bit level, only a table's jumps still cause errors.
constexpr double kShortestStepInSigmas = 1.0 / 8;
bool IsWhole(const ChannelSpec& spec) {
  constexpr int kDeepest = 1023;  // leaves an offset three fraction bits
  return spec.RangePeak() <= kDeepest && spec.invalid_value < 0;
}

BinScale ScaleFor(const ChannelSpec& spec, double step) {
  if (IsWhole(spec)) return BinScale::Whole(spec.RangePeak(), static_cast<int>(step));
  // What lies between two positions is not filtered. Only deep samples resolve it.
  constexpr int kShallow = 4095;
  return BinScale::Scaled(spec.RangePeak(), step, spec.RangePeak() <= kShallow ? 128 : 256,
                          spec.RangeReach());
}

// Between two bins, a mix of two values moves too far: at 2 sigmas apart, as if their weight were
// larger by a quarter of the step squared, in sigmas. Nearer ones err less, and this share leaves
// the least error over all distances.
double BiasCorrection(const ChannelSpec& spec, double step) {
  constexpr double kPerSquaredStep = 1.0 / 6;
  if (spec.range.shape != RangeShape::kGaussian || spec.Guided() || step == 1) return 0;
  return kPerSquaredStep * Square(step / spec.range.sigma);
}

double MixError(const ChannelSpec& spec, const BinKernel& kernel) {
  // No range sigma limits the contrast of a guided filter's input. This is the plan's, in levels,
  // between samples whose guides differ by a sigma. It keeps the quality on depth maps and photos.
  constexpr double kGuidedContrast = 12;
  return kernel.EvenMixError(spec) *
         (spec.Guided() ? kGuidedContrast * spec.CountsPerLevel() / spec.range.sigma : 1);
}

}  // namespace

std::vector<BinStepChoice> BinSteps(const ChannelSpec& spec, const ErrorModel& model,
                                    bool corrected) {
  constexpr double kRatio = 0.92;
  constexpr double kLeastShareOfBudget = 0.25;
  const double level = spec.CountsPerLevel();
  const double shortest = std::max(std::min(level, kShortestStepInSigmas * spec.range.sigma), 1.0);
  std::vector<BinStepChoice> steps;
  double step = std::min(kLongestStepInSigmas * spec.range.sigma, kLongestStepInLevels * level);
  for (bool last = false; !last; step *= kRatio) {
    if (IsWhole(spec)) step = std::floor(step);
    last = step <= shortest;
    const BinScale scale = ScaleFor(spec, std::max(step, shortest));
    const double bias_correction = corrected ? BiasCorrection(spec, scale.step) : 0;
    const BinKernel kernel(spec, scale.step, scale.whole, {1, bias_correction});
    if (!last && scale.whole && !spec.Guided() && kernel.FlatError() > kRoundsAway) continue;
    const double mix_error = MixError(spec, kernel);
    if (!last && mix_error > model.bins) continue;
    Interval error;
    if (BoundsLonePixels(spec)) error = kernel.LonePixelError(spec, model, {1, 1});
    steps.push_back({scale, bias_correction, kernel.Radius(), std::min(mix_error, model.bins),
                     (error.high - error.low) / 2});
    if (steps.back().lone_pixel_error <= kLeastShareOfBudget * model.lone_pixel &&
        mix_error <= kLeastShareOfBudget * model.total)
      break;
  }
  return steps;
}

double LongestStep(const ChannelSpec& spec) {
  const ErrorModel model(spec);
  const std::vector<BinStepChoice> steps = BinSteps(spec, model, /*corrected=*/false);
  // Nothing centres the error here, so all of it may fall on one side.
  const auto step = std::find_if(steps.begin(), steps.end() - 1, [&](const BinStepChoice& tried) {
    return 2 * tried.lone_pixel_error <= model.lone_pixel;
  });
  return step->scale.step;
}

}  // namespace bilateral
