// From one scale to the next.
#ifndef BILATERAL_CORE_DENOISE_PLANES_PYRAMID_H_
#define BILATERAL_CORE_DENOISE_PLANES_PYRAMID_H_

#include "core/denoise/planes/work_plane.h"

namespace bilateral::denoise {

struct PyramidKernels {
  // Each sample of `coarse` becomes the mean of a quad of `fine`, holes left out.
  void (*halve)(const Tile& fine, const Tile& coarse, Hole hole);
  // The same twice over.
  void (*quarter)(const Tile& fine, const Tile& coarse, Hole hole, Arena arena);
  // out = fine + `coarse` enlarged bilinearly, except at holes. `coarse` has a halo of 1.
  void (*add_enlarged)(const Tile& fine, const Tile& coarse, const Tile& out, Hole hole,
                       Arena arena);
  // out = a - b
  void (*subtract)(const Tile& a, const Tile& b, const Tile& out);
};

const PyramidKernels& PyramidKernelsFor(SimdTarget target);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_PLANES_PYRAMID_H_
