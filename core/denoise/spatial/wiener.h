// The last step of quality=high: an empirical Wiener filter on 8x8 DCTs. The bilateral filter's
// result says at which frequencies there is detail, and those are taken from the mean again.
#ifndef BILATERAL_CORE_DENOISE_SPATIAL_WIENER_H_
#define BILATERAL_CORE_DENOISE_SPATIAL_WIENER_H_

#include "core/denoise/planes/dct_grids.h"

namespace bilateral::denoise {

struct WienerRule {
  DctGrids grids;

  // The noise's power in the fast DCT, in squared units: of one picture at a whole share of
  // deviation, and the fixed.
  PerFrequency changing{};
  PerFrequency fixed{};
  // The same two in a sample.
  float changing_variance = 0;
  float fixed_variance = 0;
  // The result is this share of the Wiener filter's, and the rest the bilateral filter's.
  float share = 1;
};

// Tiles of samples have a halo of DctGrids::kHalo, and tiles of cells one of a cell.
struct WienerBlock {
  Tile pilot;    // the bilateral filter's result
  Tile removed;  // the mean, less that
  Tile deviations;
  std::array<Tile, kBands> noise_left{};
  Tile out;  // without a halo
};

using WienerFunction = void (*)(const WienerRule& rule, const WienerBlock& block, Arena arena);
WienerFunction WienerFilter(SimdTarget target);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_SPATIAL_WIENER_H_
