// What a method gives the block driver: its reach, its costs and its pixels.
#ifndef BILATERAL_CORE_BLOCKS_BLOCK_FILTER_H_
#define BILATERAL_CORE_BLOCKS_BLOCK_FILTER_H_

#include <array>
#include <chrono>
#include <string>

#include "core/arena.h"
#include "core/samples/tile.h"
#include "core/settings.h"

namespace bilateral {

enum Stage { kMoveStage, kExpandStage, kSmoothStage, kRecombineStage, kStageCount };
using PerStage = std::array<double, kStageCount>;

inline double SecondsNow() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// What happened in one block.
class BlockLog {
 public:
  explicit BlockLog(bool timed) : timed_(timed), last_(timed ? SecondsNow() : 0) {}

  // Books the time since the last call to `stage`.
  void Lap(Stage stage) {
    if (!timed_) return;
    const double now = SecondsNow();
    seconds[stage] += now - last_;
    last_ = now;
  }

  PerStage seconds{};
  int components = 0;   // planes smoothed, for the current channel
  int local_range = 0;  // set only by the local range probe

 private:
  bool timed_;
  double last_;
};

struct FilterTraits {
  Method method = Method::kAuto;
  Size halo;                            // samples read on each side of a block
  Size grain = {1, 1};                  // blocks start and end on multiples of this
  int smallest_block = kTileAlignment;  // the narrowest one worth considering
  // A block whose samples span n counts needs about fixed + n * per_count components.
  double fixed_components = 0;
  double components_per_count = 0;
  std::string description;
};

// Immutable, so threads share it. A pixel's value must not depend on the block it falls in: the
// block size follows measured times.
class BlockFilter {
 public:
  virtual ~BlockFilter() = default;

  const FilterTraits& Traits() const { return traits_; }

  virtual size_t ScratchBytes(Size block) const = 0;

  // Roughly the vector instructions of each stage; linear in `components`.
  virtual PerStage Work(Size block, double components) const = 0;

  // `in` has the halo. Its rows can be read, and those of `out` written, a vector past their end.
  virtual void Run(const Tile& in, const Tile& out, Arena arena, BlockLog& log) const = 0;

 protected:
  FilterTraits traits_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_BLOCK_FILTER_H_
