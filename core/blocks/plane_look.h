// How a method asks for a look at a whole channel before any of its blocks is filtered: to choose a
// filter that suits the picture, or to leave notes that the filter reads.
#ifndef BILATERAL_CORE_BLOCKS_PLANE_LOOK_H_
#define BILATERAL_CORE_BLOCKS_PLANE_LOOK_H_

#include <algorithm>
#include <mutex>

#include "core/blocks/block_filter.h"

namespace bilateral {

// What filters a channel, or the look that will say so.
struct FilterChoice {
  const BlockFilter* filter = nullptr;  // with no look either, the channel is copied
  const PlaneLook* look = nullptr;
  const char* warning = nullptr;  // lives as long as the plan
  int terms = 0;                  // for Stats
  double error_bound = 0;
};

// Threads share it. What it concludes may depend on the samples alone, not on the order of blocks.
class PlaneLook {
 public:
  struct Needs {
    // The width is a multiple of kGrain. At the right edge, blocks are cut short to the next one.
    Size block;
    Size halo;
    int rows_outside = 0;  // blocks also cover this many mirrored rows, above and below
    size_t note_bytes = 0;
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

  virtual ~PlaneLook() = default;

  virtual Needs NeedsFor(const ChannelShape& shape) const = 0;
  // Once for each block, on any threads at once. The notes start as zeros.
  virtual void Note(const BlockInput& in, Arena arena) const = 0;
  // Afterwards, on one thread. The filter of the last look gets its notes.
  virtual FilterChoice Conclude(const PlaneNotes& notes, Arena arena) const = 0;

 protected:
  mutable std::mutex notes_mutex_;  // for notes that several blocks write
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_PLANE_LOOK_H_
