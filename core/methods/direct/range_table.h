// The range kernel as a table that fits in registers.
//
// Samples are scaled down to *keys*. The distance between two keys is halved a few times, and
// is then the index. Taps round the index differently, so together they interpolate the table.
#ifndef BILATERAL_CORE_METHODS_DIRECT_RANGE_TABLE_H_
#define BILATERAL_CORE_METHODS_DIRECT_RANGE_TABLE_H_

#include <optional>
#include <vector>

#include "core/methods/kernels.h"

namespace bilateral {

// How samples are held.
enum class Lanes {
  kBytes,        // 8 bits, and each sample is its own key
  kScaledBytes,  // 8 bits, and the keys' differences stand for the samples' too
  kWords,        // any depth, and holes
};

// The taps of a step take turns at this many keys, which round differently.
constexpr int KeyCount(Lanes lanes) {
  if (lanes == Lanes::kBytes) return 1;
  return lanes == Lanes::kWords ? 2 : 4;
}

// A lookup that the target offers.
struct TableShape {
  int entries = 0;  // beyond them, the weight is 0
  int halvings = 0;
  double cost = 0;  // in vector instructions
};

struct RangeTable {
  Lanes lanes = Lanes::kBytes;
  size_t shape = 0;  // an index into those on offer
  int halvings = 0;
  int key_scale = 0;  // a key is sample * key_scale / 2^depth
  double counts_per_key = 1;
  double counts_per_entry = 1;
  std::vector<double> weights;
};

// The cheapest table that keeps spec.quality, if there is one. `key_cost` is what keys in
// bytes add to a lookup's.
std::optional<RangeTable> ChooseRangeTable(const ChannelSpec& spec,
                                           const std::vector<TableShape>& shapes, double key_cost);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_DIRECT_RANGE_TABLE_H_
