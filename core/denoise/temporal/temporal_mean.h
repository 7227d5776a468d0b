// One step of the mean over time: a Kalman filter for each sample.
//
// V is the variance of the history as a share of the noise's. Whatever the residual holds beyond
// the 1 + V that noise explains is added to V, and the new sample then weighs V / (V + 1).
#ifndef BILATERAL_CORE_DENOISE_TEMPORAL_TEMPORAL_MEAN_H_
#define BILATERAL_CORE_DENOISE_TEMPORAL_TEMPORAL_MEAN_H_

#include "core/denoise/noise/noise_map.h"
#include "core/denoise/scene/scene_change.h"
#include "core/denoise/temporal/tuning.h"

namespace bilateral::denoise {

struct TemporalRule {
  // The samples around a block that its tiles need.
  static constexpr Size kHalo = {2 * kGroup.width, kGroup.height / 2};
  // The window for a faint drift.
  static constexpr Size kWideWindow = {5 * kGroup.width, kWindow.height};

  TemporalRule() = default;
  // `strength` is temporal-strength.
  TemporalRule(const NoiseProfile& noise, Exposure exposure, double strength, Hole hole,
               const TemporalTuning& tuning);

  Exposure exposure;
  Hole hole;
  float novelty = 1;
  float least_weight = 1;
  float least_history_noise = 0;  // V
  float variance = 1;             // of a sample, over that of the noise map
  // In units of the noise's variance, and of 1 + V:
  float power_limit = 0;
  float near_drift_limit = 0;
  float wide_drift_limit = 0;
  float power_gain = 0;
  float drift_gain = 0;
};

// Sizes are in whole groups.
struct TemporalBlock {
  Tile picture;               // with the halo
  Tile predicted;             // with the halo; overwritten
  Tile predicted_noise_left;  // overwritten
  NoiseMap::Rows noise;
  float largest_noise;
  Tile mean;
  Tile noise_left;
  Tile deviations;
};

using AverageFunction = void (*)(const TemporalRule& rule, const TemporalBlock& block, Arena arena);
AverageFunction Averager(SimdTarget target);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_TEMPORAL_TEMPORAL_MEAN_H_
