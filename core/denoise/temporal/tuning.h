// The temporal stage's fitted constants. tests/tuning/fit_denoiser.py fits them.
#ifndef BILATERAL_CORE_DENOISE_TEMPORAL_TUNING_H_
#define BILATERAL_CORE_DENOISE_TEMPORAL_TUNING_H_

namespace bilateral::denoise {

struct TemporalTuning {
  // The residual's power counts as change from this many deviations above what noise explains.
  float power_threshold = 2.4F;
  float power_gain = 1.4F;
  // The same for the square of its mean, in variances.
  float drift_threshold = 4.5F;
  float drift_gain = 2.0F;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_TEMPORAL_TUNING_H_
