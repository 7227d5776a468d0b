// A prepass reads a whole channel before any of its blocks is filtered. It chooses a filter that
// suits the picture, or leaves data that the filter reads.
#ifndef BILATERAL_CORE_BLOCKS_PREPASS_H_
#define BILATERAL_CORE_BLOCKS_PREPASS_H_

#include <algorithm>
#include <functional>
#include <mutex>

#include "core/blocks/block_filter.h"

namespace bilateral {

// What filters a channel, or the prepass that will say so.
struct FilterChoice {
  const BlockFilter* filter = nullptr;  // with no prepass either, the channel is copied
  const Prepass* prepass = nullptr;
  const char* warning = nullptr;  // lives as long as the plan
  int terms = 0;                  // for Stats
  double error_bound = 0;
  bool handed_over = false;
};

// Gives what takes over a frame that a method would be too slow for.
using HandOver = std::function<FilterChoice()>;

// Threads share it. What it concludes may depend on the samples alone, not on the order of blocks.
class Prepass {
 public:
  struct Needs {
    // The width is a multiple of kGrain. At the right edge, blocks are cut short to the next one.
    Size block;
    Size halo;
    int rows_outside = 0;  // blocks also cover this many mirrored rows, above and below
    size_t data_bytes = 0;
    size_t scratch_bytes = 0;
  };
  static constexpr int kGrain = 64;

  // Small enough for the cache, unless the halo would then be most of the work.
  static Size UsualBlock(const ChannelShape& shape, Size halo) {
    constexpr Size kUsual = {256, 128};
    constexpr int kLongestSide = 512;
    constexpr int kSidePerHalo = 6;
    const auto side = [](int usual, int reach, int whole) {
      return DivideUp(whole,
                      DivideUp(whole, std::clamp(kSidePerHalo * reach, usual, +kLongestSide)));
    };
    return {RoundUp(side(kUsual.width, halo.width, shape.size.width), kGrain),
            side(kUsual.height, halo.height, shape.Rows(0))};
  }

  virtual ~Prepass() = default;

  virtual Needs NeedsFor(const ChannelShape& shape) const = 0;
  // Once for each block, on any threads at once. The data starts as zeros.
  virtual void Gather(const BlockInput& in, Arena arena) const = 0;
  // Afterwards, on one thread. The filter of the last prepass gets its data.
  virtual FilterChoice Conclude(const PrepassData& data, Arena arena) const = 0;

 protected:
  mutable std::mutex data_mutex_;  // for data that several blocks write
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_PREPASS_H_
