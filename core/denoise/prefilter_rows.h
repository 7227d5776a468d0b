// The prefilter's kernels, a row at a time: a temporal mean that is cut short where the picture
// moves, then a limited 3x3 softening. Rows are aligned and can be overrun by a vector either way.
#ifndef BILATERAL_CORE_DENOISE_PREFILTER_ROWS_H_
#define BILATERAL_CORE_DENOISE_PREFILTER_ROWS_H_

#include <array>
#include <cstdint>

#include "core/denoise/prefilter_tables.h"
#include "core/simd/target.h"

namespace bilateral {

// Up to this depth, a sample's state lives in the low four bits of its mean.
constexpr int kDeepestSharedWord = 10;

struct HistoryRow {
  int16_t* means = nullptr;   // null: there is no temporal mean
  int16_t* states = nullptr;  // null up to kDeepestSharedWord
};

// One channel's rows in flight, newest first. Stages run in this order, each rotating its own rows.
struct PrefilterRows {
  int width = 0;
  // Compare()
  std::array<int16_t*, 4> differences{};
  std::array<int16_t*, 5> energies{};
  int16_t* difference_columns = nullptr;  // sums over three rows
  int16_t* energy_columns = nullptr;      // over five
  // Average() or Restart()
  std::array<int16_t*, 3> means{};
  std::array<int16_t*, 2> weights{};  // the newest frame's, of kWholeWeight
  // Finish()
  int16_t* mean_columns = nullptr;
};

struct PrefilterKernels {
  explicit PrefilterKernels(SimdTarget target);

  using Stage = void (*)(const PrefilterTables&, const uint16_t* samples, HistoryRow,
                         PrefilterRows&);
  // Runs two rows ahead of Average(), on history that is still the last frame's.
  Stage compare = nullptr;
  // Updates the history.
  Stage average = nullptr;
  // Replaces both where there is no history to use. Writes it if there is one to keep.
  Stage restart = nullptr;
  // Runs one row behind those. Returns the sum of some of the row's weights, and their number.
  std::array<int, 2> (*finish)(const PrefilterTables&, const uint16_t* samples, PrefilterRows&,
                               uint16_t* out) = nullptr;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_DENOISE_PREFILTER_ROWS_H_
