// The power in a square patch, scale by scale.
#ifndef BILATERAL_CORE_DENOISE_SCENE_BAND_POWER_H_
#define BILATERAL_CORE_DENOISE_SCENE_BAND_POWER_H_

#include "core/denoise/planes/work_plane.h"

namespace bilateral::denoise {

constexpr int kPatchSide = 16;
// Haar bands of 2, 4 and 8 samples. A patch has too few coefficients of a coarser one.
constexpr int kMeasuredBands = 3;

struct BandPower {
  float Total() const { return bands[0] + bands[1] + bands[2]; }

  float mean = 0;
  // What each band adds to the variance, without the patch's slope.
  std::array<float, kMeasuredBands> bands{};
  // Of the finest band: the quietest quarter's power over the mean power, and the mean magnitude
  // over the root of the mean square.
  float evenness = 0;
  float density = 0;
};

// Reads the patches that stand side by side in `strip`, less those in `minus` if that is given.
using ReadBandsFunction = void (*)(const Tile& strip, const Tile* minus, BandPower* powers);
constexpr int kPatchesPerStrip = 16;
ReadBandsFunction BandReader(SimdTarget target);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_SCENE_BAND_POWER_H_
