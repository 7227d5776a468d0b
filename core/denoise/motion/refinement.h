// From whole shifts to fractions: the lowest point of each block's parabola. Where that is shallow
// beside the noise, those of the neighbours that moved alike are added to it.
#ifndef BILATERAL_CORE_DENOISE_MOTION_REFINEMENT_H_
#define BILATERAL_CORE_DENOISE_MOTION_REFINEMENT_H_

#include "core/denoise/motion/matches.h"
#include "core/denoise/motion/motion_field.h"

namespace bilateral::denoise {

struct RefinementRule {
  // See MotionTuning.
  float pooling = 0;
  float ridge = 0;
  float evidence = 0;
  bool whole_samples = false;
};

// Fills one row of `field`.
using RefineFunction = void (*)(const RefinementRule& rule, const Matches& matches, int row,
                                MotionField& field);
RefineFunction Refiner(SimdTarget target);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_MOTION_REFINEMENT_H_
