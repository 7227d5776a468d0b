// How badly a square block matches another: the square of its mean absolute difference. That is
// as parabolic around a match as a mean square, and fits 16-bit lanes at every depth.
#ifndef BILATERAL_CORE_DENOISE_MOTION_BLOCK_COSTS_H_
#define BILATERAL_CORE_DENOISE_MOTION_BLOCK_COSTS_H_

#include "core/denoise/planes/work_plane.h"

namespace bilateral::denoise {

// By row and column, for shifts of -1, 0 and 1.
using NineCosts = std::array<std::array<float, 3>, 3>;

struct CostKernels {
  float (*one)(const Tile& block, const Tile& other);
  // Reads one more row and column of both. A shift and its opposite compare the same pairs of
  // places, so an edge at the block's rim cannot make a still picture look shifted.
  NineCosts (*nine)(const Tile& block, const Tile& other);
};

// For blocks of 8 or 16 samples across, and up to 16 rows.
const CostKernels& CostKernelsFor(int width, SimdTarget target);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_MOTION_BLOCK_COSTS_H_
