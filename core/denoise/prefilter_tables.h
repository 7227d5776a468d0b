// The constants of one channel's prefilter for one frame. A "lane" is a sample scaled to 16 bits.
#ifndef BILATERAL_CORE_DENOISE_PREFILTER_TABLES_H_
#define BILATERAL_CORE_DENOISE_PREFILTER_TABLES_H_

#include <array>
#include <cstdint>

#include "core/denoise/strength.h"

namespace bilateral {

// Each sample's temporal mean has one of 16 states, which stands for the newest frame's weight in
// it. That weight is also the share of the noise's variance that the mean still has.
constexpr int kStates = 16;
constexpr int kFreshState = 14;
constexpr int kEmptyState = 15;  // a hole

struct PrefilterTables {
  using ByState = std::array<uint8_t, kStates>;
  static constexpr int kWholeWeight = 128;

  // `softening` is in counts.
  PrefilterTables(int depth, int invalid_value, const Noise& noise, double temporal_strength,
                  double softening);

  int depth;
  int invalid_value;
  int softening;  // in lanes

  // A difference d from the mean has an energy of (clamp(d, reach) * scale)^2 / 2^16.
  int scale;
  int reach;
  int noise_energy;  // that of one deviation
  // The energy of a 5x5 window picks least_state[(energy - calm_energy) * per_energy / 2^16].
  int calm_energy;
  int per_energy;
  int largest_lag;  // the most of a 3x3 mean difference that is taken for noise, in lanes

  alignas(16) ByState least_state{};
  alignas(16) ByState next_state{};
  // Of kWholeWeight: the newest frame's weight, and how much of the difference from it stays.
  alignas(16) ByState weight{};
  alignas(16) ByState detail_kept{};
  alignas(16) ByState level_kept{};  // less, so that fades and faint motion leave no trail
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_DENOISE_PREFILTER_TABLES_H_
