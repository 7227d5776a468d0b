// Predicts a picture from the mean of those before it, by following the motion.
#ifndef BILATERAL_CORE_DENOISE_MOTION_PREDICTION_H_
#define BILATERAL_CORE_DENOISE_MOTION_PREDICTION_H_

#include "core/denoise/motion/warp.h"
#include "core/denoise/planes/colour_frame.h"
#include "core/denoise/planes/mean.h"

namespace bilateral::denoise {

// Fills the samples of `predicted`, and the noise left in them. `luma` is how luma is resampled.
void Predict(const ColourFrame& frame, const Means& history, const MotionField& motion,
             const Warp& warp, Resampling luma, const Means& predicted, Workers& workers);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_MOTION_PREDICTION_H_
