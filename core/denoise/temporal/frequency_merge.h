// One step of the mean over time: a Kalman filter for each coefficient of an 8x8 DCT.
//
// All powers are in units of the noise's at that frequency. V is the noise left in the history, so
// noise explains a residual of 1 + V. W is the change that the residual holds beyond that. The
// history then keeps the weight 1 / (1 + V + W). Water, leaves and faces change only at the
// frequencies where they have detail, and the others are still averaged.
//
// Grids after the first run only where that found a change.
#ifndef BILATERAL_CORE_DENOISE_TEMPORAL_FREQUENCY_MERGE_H_
#define BILATERAL_CORE_DENOISE_TEMPORAL_FREQUENCY_MERGE_H_

#include "core/denoise/planes/dct_grids.h"
#include "core/denoise/temporal/tuning.h"

namespace bilateral::denoise {

// In the words of the DCT, the noise's deviation in a residual and in the history. The first keeps
// the rounding that adds up in a long mean far below the noise left. The second leaves more room.
constexpr float kResidualScale = 128;
constexpr float kHistoryScale = 32;
// A change W of 16 fills a word, and leaves the history no weight.
constexpr float kChangeScale = 2048;
// A variance of the history's detail.
constexpr float kDetailScale = 64;

// A variance of the residual's power. The sum of 3x3 powers is then on the scale of a change.
inline float PowerScale(const TemporalTuning& tuning) {
  return kChangeScale * tuning.near_gain / 9;
}

struct MergeRule {
  DctGrids grids;
  Hole hole;
  // The fraction that turns a coefficient of the residual into the root of its power.
  WordsPerFrequency to_power{};
  // The same for the history's detail, times how much that frequency tends to change.
  WordsPerFrequency to_detail{};
  WordsPerFrequency detail_noise{};  // the history's own noise on that scale, over V
  float largest_deviation = 1;       // in working units
  float novelty = 1;                 // see NoiseProfile
  float least_weight = 1;            // of the new picture
  float least_noise_left = 0;        // V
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
  // See ResidualBlock.
  Tile limits;
  const bool* has_limits = nullptr;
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
