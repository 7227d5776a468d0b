#include "core/denoise/scene/scene_change.h"

#include <algorithm>
#include <cmath>

#include "core/denoise/scene/quantile.h"

namespace bilateral::denoise {
namespace {

float Unexplained(const Reading& reading, Exposure exposure) {
  return reading.residual.mean - exposure.offset - exposure.gain * reading.predicted.mean;
}

}  // namespace

template <typename Key>
float SceneJudge::MedianOf(const Readings& readings, const PatchKinds& kinds, float otherwise,
                           const Key& key) {
  values_.clear();
  for (int i = 0; i < kinds.Count(); ++i) {
    if (kinds[i].ShowsScene()) values_.push_back(key(readings[i]));
  }
  return values_.size() < kLeastForMedian ? otherwise : Median(values_);
}

// A line through the patches' means, by least squares with Cauchy weights.
Exposure SceneJudge::FitExposure(const Readings& readings, const PatchKinds& kinds) {
  constexpr int kRounds = 3;
  constexpr float kCauchyInMedians = 3.5F;  // 2.385 deviations: 95% efficient on Gaussian errors
  constexpr double kMostGain = 0.25;        // a third of a stop from one frame to the next
  constexpr double kSignificant = 16;       // four deviations, squared
  Exposure fit = {
      MedianOf(readings, kinds, 0, [](const Reading& reading) { return reading.residual.mean; })};
  double explained = 0;
  for (int round = 0; round < kRounds; ++round) {
    const float typical = MedianOf(readings, kinds, 0, [&](const Reading& reading) {
      return std::abs(Unexplained(reading, fit));
    });
    if (typical == 0) return fit;
    double total = 0;
    double sum_x = 0;
    double sum_y = 0;
    double sum_xx = 0;
    double sum_xy = 0;
    for (int i = 0; i < kinds.Count(); ++i) {
      if (!kinds[i].ShowsScene()) continue;
      const double weight =
          1 / (1 + Square(Unexplained(readings[i], fit) / (kCauchyInMedians * typical)));
      const double x = readings[i].predicted.mean;
      const double y = readings[i].residual.mean;
      total += weight;
      sum_x += weight * x;
      sum_y += weight * y;
      sum_xx += weight * x * x;
      sum_xy += weight * x * y;
    }
    const double error = Square(typical / 0.6745);
    const double spread = sum_xx - sum_x * sum_x / total;
    // The last term holds the gain at 0 in a flat picture.
    const double gain =
        std::clamp((sum_xy - sum_x * sum_y / total) / (spread + total * error / Square(kMostGain)),
                   -kMostGain, kMostGain);
    fit = {static_cast<float>((sum_y - gain * sum_x) / total), static_cast<float>(gain)};
    explained = (Square(sum_y) / total + Square(gain) * spread) / error;
  }
  return explained > kSignificant ? fit : Exposure{};
}

// The mean of a patch of white noise has a twelfth of the variance of the coarsest measured band,
// and that of blotches or streaks up to a half; the median of its square is 0.45 of that. The
// difference of two scenes has more in its mean than in that band.
bool SceneJudge::IsCut(const Readings& luma, const PatchKinds& kinds, Exposure exposure,
                       std::optional<float> noise_in_means) {
  const float means = MedianOf(luma, kinds, 0, [&](const Reading& reading) {
    return static_cast<float>(Square(Unexplained(reading, exposure)));
  });
  const float band = MedianOf(luma, kinds, 0,
                              [](const Reading& reading) { return reading.residual.bands.back(); });
  // Unrelated pictures leave the sum of their powers, or somewhat less at the best of many shifts.
  // Far less means that only the light has changed, as under flicker in bands.
  const float unpredicted = MedianOf(luma, kinds, 0, [](const Reading& reading) {
    return reading.residual.Total() / (reading.picture.Total() + reading.predicted.Total());
  });
  constexpr float kMeansOverBand = 0.7F;
  constexpr float kLeastUnpredicted = 1.0F / 3;
  if (means > kMeansOverBand * band && unpredicted > kLeastUnpredicted) return true;
  // Dim scenes are nearly all noise, and differ mostly in their means. Six times the median that
  // noise gives is no chance.
  constexpr float kMostlyNoise = 0.75F;
  constexpr float kBeyondNoise = 6 * 0.45F;
  // A flickering light leaves some error in the means too, but the exposure explains most of them.
  constexpr float kMostExplained = 4;
  const float before_exposure = MedianOf(luma, kinds, 0, [](const Reading& reading) {
    return static_cast<float>(Square(reading.residual.mean));
  });
  return noise_in_means && unpredicted > kMostlyNoise && before_exposure < kMostExplained * means &&
         means > kBeyondNoise * *noise_in_means * band;
}

SceneChange SceneJudge::Judge(const PerColour<Readings>& readings, int colours,
                              const PatchKinds& kinds, std::optional<float> noise_in_means) {
  SceneChange change;
  for (int c = 0; c < colours; ++c) change.exposure[c] = FitExposure(readings[c], kinds);
  change.fresh = IsCut(readings[0], kinds, change.exposure[0], noise_in_means);
  return change;
}

}  // namespace bilateral::denoise
