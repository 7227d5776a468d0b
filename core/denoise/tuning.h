// Every stage's fitted constants, so that tests/tuning/fit_denoiser.py can try others.
#ifndef BILATERAL_CORE_DENOISE_TUNING_H_
#define BILATERAL_CORE_DENOISE_TUNING_H_

#include "core/denoise/motion/tuning.h"
#include "core/denoise/noise/tuning.h"
#include "core/denoise/spatial/tuning.h"
#include "core/denoise/temporal/tuning.h"

namespace bilateral::denoise {

struct Tuning {
  MotionTuning motion;
  NoiseTuning noise;
  TemporalTuning temporal;
  SpatialTuning spatial;

  // For a named method or kernel: the sigmas, in grains of the noise and in its deviations.
  float plain_sigma_spatial = 2.4F;
  float plain_sigma_range = 2.0F;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_TUNING_H_
