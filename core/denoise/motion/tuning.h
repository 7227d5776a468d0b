// The motion stage's fitted constants. tests/tuning/fit_denoiser.py fits them.
#ifndef BILATERAL_CORE_DENOISE_MOTION_TUNING_H_
#define BILATERAL_CORE_DENOISE_MOTION_TUNING_H_

namespace bilateral::denoise {

struct MotionTuning {
  // The share of its cost by which a shift must beat the one in hand, in white noise.
  float motion_margin = 0.16F;
  float thumbnail_margin = 0.21F;
  // Neighbours are pooled in full while a parabola's curvature is below this many times its cost.
  float motion_pooling = 0.45F;
  // The curvature, in costs, that draws a pooled shift toward a whole one.
  float motion_ridge = 1.1F;
  float thumbnail_ridge = 4.0F;
  // The share of its cost that a fraction of a sample must save to be believed over rest.
  float motion_evidence = 0.025F;
  float thumbnail_evidence = 0.19F;

  // The squared change of the coarsest thumbnail, over what noise explains, up to which the camera
  // is fixed, and up to which an area before it stands still.
  float fixed_camera_change = 1.6F;
  float still_change = 2.5F;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_MOTION_TUNING_H_
