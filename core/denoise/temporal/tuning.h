// The temporal stage's fitted constants. tests/tuning/fit_denoiser.py fits them.
#ifndef BILATERAL_CORE_DENOISE_TEMPORAL_TUNING_H_
#define BILATERAL_CORE_DENOISE_TEMPORAL_TUNING_H_

namespace bilateral::denoise {

struct TemporalTuning {
  // A power in the residual counts as change from `threshold` times what noise explains, and is
  // then multiplied by `gain`. For the mean of 3x3 frequencies:
  float near_threshold = 2.3F;
  float near_gain = 0.55F;
  // That threshold where luma stands still before a fixed camera, and noise is the likelier cause.
  float still_threshold = 2.6F;
  // For the mean of the frequencies at which the history has detail:
  float detail_threshold = 1.2F;
  float detail_gain = 1.3F;
  // The history's power counts as detail from this many times its own noise.
  float detail_floor = 0.36F;
  // The most that one frequency's detail weighs in that mean, in variances.
  float detail_limit = 3.0F;
  // The weight of the belief that detail does not change, in the same units.
  float detail_prior = 14.0F;
  // Detail changes by this power of its frequency. A small shift would give 2.
  float detail_power = 1.7F;

  // If a line of three samples differs from its history by this many deviations, the middle one is
  // corrected by at most a share of that.
  float line_cutoff = 2.5F;
  float line_floor_share = 0.1F;
  // In cutoffs: what the residuals around a line have together beyond the noise, and the least
  // residual of a defect.
  float line_excess = 3.0F;
  float defect_peak = 1.8F;
  // In blotchy noise neighbours differ together, and the cutoff grows by this power of a blotch's
  // area.
  float line_grain_power = 0.5F;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_TEMPORAL_TUNING_H_
