// Groups the window's taps in fours of equal weight, each with the range table times that weight.
#ifndef BILATERAL_CORE_METHODS_DIRECT_BYTE_TABLES_H_
#define BILATERAL_CORE_METHODS_DIRECT_BYTE_TABLES_H_

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/methods/direct/dither.h"
#include "core/methods/direct/range_table.h"
#include "core/methods/direct/window.h"

namespace bilateral {

constexpr int kMostEntries = 64;
// In words, a weight is a fraction of this.
constexpr int kWholeWeight = 128;

struct ByteStep {
  std::array<uint8_t, kMostEntries> weights{};
  std::array<DitheredTap, kTapsPerStep> taps;
};

struct ByteTables {
  std::vector<ByteStep> steps;
  // Steps are summed in runs, each short enough for its weighted distances to fit 16 bits.
  std::vector<int> run_lengths;
  int centre_weight = 0;
  int value_shift = 0;  // in words, distances are in counts times 2 to this power
};

// Nothing if the weights do not fit 7 bits well, or their sum 15.
std::optional<ByteTables> MakeByteTables(const ChannelSpec& spec, const Window& window,
                                         const RangeTable& range);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_DIRECT_BYTE_TABLES_H_
