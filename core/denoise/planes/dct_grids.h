// Where a plane is cut into 8x8 DCTs. Several grids, shifted against each other, are blended under
// a window, so that no edge of a DCT shows.
#ifndef BILATERAL_CORE_DENOISE_PLANES_DCT_GRIDS_H_
#define BILATERAL_CORE_DENOISE_PLANES_DCT_GRIDS_H_

#include "core/denoise/planes/mean.h"

namespace bilateral::denoise {

struct DctGrids {
  static constexpr int kMostGrids = 16;
  // The samples around a block that the grids reach.
  static constexpr int kHalo = kCell - 1;

  // A grid's first DCT starts this far left of and above the block. Both are even.
  struct Offset {
    int x = 0;
    int y = 0;
  };

  DctGrids() = default;
  // `count` is a power of two. Few grids take other offsets at each `turn`, which blends them over
  // time. No sample is expected to be corrected by more than `largest_correction` units.
  DctGrids(int count, unsigned turn, float largest_correction);

  int count = 0;
  std::array<Offset, kMostGrids> offsets{};
  // Corrections are summed with this many bits below the working unit.
  int fraction_bits = 0;
  // By place in the DCT. Over all grids, it sums to 2^fraction_bits at every sample.
  PerFrequency window{};
};

// By how much the fast DCT's power at each frequency must be scaled to be the orthonormal DCT's.
const PerFrequency& DctNormalisation();

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_PLANES_DCT_GRIDS_H_
