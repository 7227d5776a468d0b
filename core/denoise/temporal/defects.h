// Takes the difference between a picture and its prediction, and repairs the picture's defects.
//
// A sample is a defect if it stands out from its eight neighbours, and differs from the prediction
// far more than they do. A star is in the prediction, and a raindrop or a moving edge is not alone.
#ifndef BILATERAL_CORE_DENOISE_TEMPORAL_DEFECTS_H_
#define BILATERAL_CORE_DENOISE_TEMPORAL_DEFECTS_H_

#include "core/denoise/scene/scene_change.h"

namespace bilateral::denoise {

struct ResidualRule {
  Exposure exposure;
  Hole hole;
  // A smaller residual is never a defect. In working units; 0: nothing is repaired.
  float least_defect = 0;
};

// Fills `residual`, and changes `picture` in that area. All three tiles need one more sample on
// each side. Where either is a hole, the residual is 0.
using ResidualFunction = void (*)(const ResidualRule& rule, const Tile& picture,
                                  const Tile& predicted, const Tile& residual, Arena arena);
ResidualFunction ResidualTaker(SimdTarget target);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_TEMPORAL_DEFECTS_H_
