// The bilateral filter on one scale, with a range sigma for each group.
//
// A neighbour's weight is the product of two range kernels: one on the
// difference between the two samples, which keeps edges, and one on the difference between the
// patches around them, which keeps texture that is no stronger than the noise.
#ifndef BILATERAL_CORE_DENOISE_SPATIAL_SCALE_FILTER_H_
#define BILATERAL_CORE_DENOISE_SPATIAL_SCALE_FILTER_H_

#include "core/denoise/planes/work_plane.h"

namespace bilateral::denoise {

enum class Neighbours {
  kEight,    // the 3x3 window
  kFour,     // its cross, in half the time
  kKnights,  // four a knight's move away, which reach past a blotch
};

struct ScaleRule {
  // The samples around a block that its tile needs: half a group for the patch, and one more for
  // the window.
  static constexpr int kHalo = 4;
  // A block with the halo of the Wiener filter.
  static constexpr int kWidest = kWideBlock.width + 16;

  Hole hole;
  Neighbours neighbours = Neighbours::kEight;
  // In units, at a group whose deviation is a whole share:
  float patch_cutoff = 0;
  float sample_cutoff = 0;
  float patch_allowance = 0;  // of the squared cutoff

  float own_weight = 1;
  float amount = 1;  // of the change that is made
};

// Sizes are in whole groups.
struct ScaleBlock {
  Tile in;
  Tile deviations;  // with a halo of one group, where it starts
  Tile out;         // may be `in`
};

using FilterScaleFunction = void (*)(const ScaleRule& rule, const ScaleBlock& block, Arena arena);
FilterScaleFunction ScaleFilter(SimdTarget target);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_SPATIAL_SCALE_FILTER_H_
