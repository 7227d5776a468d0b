// One step of the mean over time: a Kalman filter for each coefficient of an 8x8 DCT.
//
// All powers are in units of the noise's at that frequency. V is the noise left in the history, so
// noise explains a residual of 1 + V. W is the change that the residual holds beyond that. The
// history then keeps the weight 1 / (1 + V + W). Water, leaves and faces change only at the
// frequencies where they have detail, and the others are still averaged.
#ifndef BILATERAL_CORE_DENOISE_TEMPORAL_FREQUENCY_MERGE_H_
#define BILATERAL_CORE_DENOISE_TEMPORAL_FREQUENCY_MERGE_H_

#include "core/denoise/planes/dct_grids.h"
#include "core/denoise/temporal/tuning.h"

namespace bilateral::denoise {

struct MergeRule {
  DctGrids grids;
  Hole hole;
  // Turns the square of a coefficient of the fast DCT into a power, in a cell whose deviation is a
  // whole share.
  PerFrequency to_power{};
  // The same for the history's detail, times how much that frequency tends to change.
  PerFrequency to_detail{};
  PerFrequency detail_noise{};  // the history's own noise on that scale, over V
  float largest_deviation = 1;  // in working units
  float novelty = 1;            // see NoiseProfile
  float least_weight = 1;       // of the new picture
  float least_noise_left = 0;   // V
  TemporalTuning tuning;
};

// The one from earlier pictures, and with lookahead the one from later pictures.
constexpr int kMostHistories = 2;

// Tiles of samples have a halo of DctGrids::kHalo, and tiles of cells one of a cell.
struct MergeBlock {
  struct History {
    Tile predicted;
    Tile residual;
    std::array<Tile, kBands> noise_left;
    Tile may_move;  // see Prediction. Without it, the history's detail is not read.
  };

  Tile picture;
  Tile limits;  // see ResidualBlock
  Tile deviations;
  std::array<History, kMostHistories> histories{};
  int history_count = 0;
  // The results need no halo.
  Tile mean;
  std::array<Tile, kBands> noise_left{};
};

using MergeFunction = void (*)(const MergeRule& rule, const MergeBlock& block, Arena arena);
MergeFunction Merger(SimdTarget target);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_TEMPORAL_FREQUENCY_MERGE_H_
