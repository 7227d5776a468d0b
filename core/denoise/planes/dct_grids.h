// Where a plane is cut into 8x8 DCTs. Several grids, shifted against each other, are blended under
// a window, so that no edge of a DCT shows.
#ifndef BILATERAL_CORE_DENOISE_PLANES_DCT_GRIDS_H_
#define BILATERAL_CORE_DENOISE_PLANES_DCT_GRIDS_H_

#include "core/denoise/planes/mean.h"

namespace bilateral::denoise {

using WordsPerFrequency = std::array<EightWords, kFrequencies>;

// The transform works in words. Between its passes it shrinks the first horizontal frequencies, in
// which a picture has most of its power.
constexpr int kShrunkColumns = 3;
constexpr int kColumnShrink = 4;

// Samples come back from the inverse this many times larger than they went in.
constexpr int kDctGrowth = 8;
// The inverse multiplies each coefficient by a fraction. It then doubles some vertical frequencies,
// and after its first pass some horizontal ones, this many times.
constexpr std::array<int, kCell> kVerticalDoublings = {0, 0, 0, 0, 0, 0, 1, 3};
constexpr std::array<int, kCell> kHorizontalDoublings = {0, 0, 0, 0, 0, 0, 0, 2};

struct DctGrids {
  static constexpr int kMostGrids = 8;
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
  // For each grid and row of a DCT: its weight against the blend of the grids before it.
  std::array<std::array<EightWords, kCell>, kMostGrids> windows{};
};

// By how much the fast DCT's power at each frequency must be scaled to be the orthonormal DCT's.
const PerFrequency& DctNormalisation();
// The fractions of the inverse.
const WordsPerFrequency& InverseDctFractions();

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_PLANES_DCT_GRIDS_H_
