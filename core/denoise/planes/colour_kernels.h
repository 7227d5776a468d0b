// Between a frame's samples and the denoiser's working units.
#ifndef BILATERAL_CORE_DENOISE_PLANES_COLOUR_KERNELS_H_
#define BILATERAL_CORE_DENOISE_PLANES_COLOUR_KERNELS_H_

#include "core/denoise/planes/work_plane.h"

namespace bilateral::denoise {

// A working unit is (sample << fraction_bits) + black.
struct SampleScale {
  int fraction_bits = 0;
  int black = 0;
  int peak = 0;
};

struct ColourKernels {
  int lanes;  // of a vector of words
  // In place, as is from_rgb.
  void (*to_units)(const Tile& samples, SampleScale scale);
  void (*to_samples)(const Tile& units, SampleScale scale, const Tile& samples);
  // From samples of G, B and R to units of Y, (B - Y) / 2 and (R - Y) / 2.
  void (*from_rgb)(const PerColour<Tile>& gbr, SampleScale scale);
  // Moves the samples in `gbr` by as much as `results` differ from them, so that no change loses
  // nothing to rounding. A colour without a tile has not changed.
  void (*change_rgb)(const PerColour<Tile>& results, const PerColour<Tile>& gbr, SampleScale scale,
                     const PerColour<Tile>& out);
};

const ColourKernels* ColourKernelsFor(SimdTarget target);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_PLANES_COLOUR_KERNELS_H_
