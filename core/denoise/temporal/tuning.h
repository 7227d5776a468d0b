// The temporal stage's fitted constants. tests/tuning/fit_denoiser.py fits them.
#ifndef BILATERAL_CORE_DENOISE_TEMPORAL_TUNING_H_
#define BILATERAL_CORE_DENOISE_TEMPORAL_TUNING_H_

namespace bilateral::denoise {

struct TemporalTuning {
  // A power in the residual counts as change from `threshold` times what noise explains, and is
  // then multiplied by `gain`. For one coefficient:
  float own_threshold = 14.7F;
  float own_gain = 0.5F;
  // For the mean of 3x3 frequencies:
  float near_threshold = 2.66F;
  float near_gain = 0.714F;
  // For the mean of the whole DCT:
  float whole_threshold = 4.61F;
  float whole_gain = 0.5F;
  // For the mean of the frequencies at which the history has detail:
  float detail_threshold = 1.4F;
  float detail_gain = 1.0F;
  // The history's power counts as detail from this many times its own noise.
  float detail_floor = 0.51F;
  // The most that one frequency's detail weighs in that mean, in variances.
  float detail_limit = 3.0F;
  // The weight of the belief that detail does not change, in the same units.
  float detail_prior = 10.0F;
  // Detail changes by this power of its frequency. A small shift would give 2.
  float detail_power = 1.0F;
  // How far a change raises the noise that is believed to be left.
  float change_memory = 0.51F;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_TEMPORAL_TUNING_H_
