// Takes the difference between a picture and its prediction, and judges each sample of it by its
// eight neighbours. That finds two things which change every frequency too little to be seen there.
//
// A defect stands out from its neighbours, and differs from the prediction far more than they do.
// It is repaired. A star is in the prediction, and so is no defect.
//
// Where a line of three samples differs much, something thin has appeared, such as a raindrop.
// The history may then change the sample only a little.
#ifndef BILATERAL_CORE_DENOISE_TEMPORAL_RESIDUAL_H_
#define BILATERAL_CORE_DENOISE_TEMPORAL_RESIDUAL_H_

#include "core/denoise/scene/scene_change.h"

namespace bilateral::denoise {

struct ResidualRule {
  Exposure exposure;
  Hole hole;
  // In working units, for a whole share of deviation and a history without noise. A defect differs
  // by three quarters of this more than its neighbours.
  float line_cutoff = 0;
  // See TemporalTuning.
  float line_floor_share = 0;
  float line_excess = 0;
  float defect_peak = 0;
};

// Tiles of samples start a cell left of and above a block. They are filled and read in `area` of
// that, and one sample further.
struct ResidualBlock {
  Block area;
  Tile picture;  // its defects are repaired
  Tile predicted;
  Tile deviations;  // for each cell
  Tile noise_left;  // for each cell, in the finest band
  Tile residual;    // 0 where either is a hole
  Tile limits;      // by how much the history may change each sample
  // For each row of cells, whether it has any. The limits of the others are not written.
  bool* has_limits = nullptr;
  // With a second history: a limit is only raised, and nothing is repaired.
  bool second = false;
};

using ResidualFunction = void (*)(const ResidualRule& rule, const ResidualBlock& block,
                                  Arena arena);
ResidualFunction ResidualTaker(SimdTarget target);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_TEMPORAL_RESIDUAL_H_
