// What a method gives the block driver: its reach, its costs and its pixels.
#ifndef BILATERAL_CORE_BLOCKS_BLOCK_FILTER_H_
#define BILATERAL_CORE_BLOCKS_BLOCK_FILTER_H_

#include <algorithm>
#include <array>
#include <chrono>
#include <numeric>
#include <string>

#include "core/base/arena.h"
#include "core/image/tile.h"
#include "core/settings.h"

namespace bilateral {

enum Stage { kCopyStage, kExpandStage, kSmoothStage, kRecombineStage, kStageCount };
using PerStage = std::array<double, kStageCount>;

inline double Total(const PerStage& work) { return std::accumulate(work.begin(), work.end(), 0.0); }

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
  int components = 0;  // planes smoothed, for the current channel

 private:
  bool timed_;
  double last_;
};

struct FilterTraits {
  Method method = Method::kAuto;
  Size halo;                            // samples read on each side of a block
  Size grain = {1, 1};                  // blocks start and end on multiples of this
  int smallest_block = kTileAlignment;  // the narrowest one worth considering
  bool in_place = false;                // its output may be the input's tile
  // A block whose samples span n counts needs about fixed + n * per_count components.
  double fixed_components = 0;
  double components_per_count = 0;
  std::string description;

  double Components(double span) const { return fixed_components + span * components_per_count; }
};

// One channel of a plane.
struct ChannelShape {
  Size size;  // with the rows of all its fields
  int fields = 1;

  int Rows(int field) const { return DivideUp(size.height - field, fields); }
};

// What a Prepass found out about a channel, in a form of its own.
struct PrepassData {
  uint8_t* data = nullptr;  // aligned as for an Arena
  size_t bytes = 0;
  ChannelShape shape;
  bool handed_over = false;  // the last frame was, by the same prepass

  template <typename T>
  T* As() const {
    return reinterpret_cast<T*>(data);
  }

  // A method takes frames back only once their contrast is a third below its limit, so that a
  // picture near the limit does not flicker between two methods.
  double WithHysteresis(double contrast) const { return handed_over ? 1.5 * contrast : contrast; }
};

// One block of one channel, and where it lies.
struct BlockInput {
  Tile samples;
  Tile guide;  // of the same size and halo, if ChannelSpec::Guided()
  int x = 0;   // in the channel's samples
  int y = 0;   // in the field's rows
  int field = 0;
  PrepassData prepass;
};

class Prepass;

// Immutable, so threads share it. A pixel's value must not depend on the block it falls in: the
// block size follows measured times.
class BlockFilter {
 public:
  virtual ~BlockFilter() = default;

  const FilterTraits& Traits() const { return traits_; }

  // Takes what Run() would take for a block of this size.
  virtual void TakeScratch(Size block, Arena& arena) const = 0;

  // Roughly the vector instructions of each stage; linear in `components`.
  virtual PerStage Work(Size block, double components) const = 0;

  // Of a size at which the halo is a modest part of the work.
  Size UsualBlock() const {
    constexpr int kShortestSide = 128;
    constexpr int kSidePerHalo = 8;     // the halo then adds half the work again
    constexpr int kLongestSide = 1024;  // frames are no larger
    const auto side = [](int halo, int grain) {
      return RoundUp(std::clamp(kSidePerHalo * halo, +kShortestSide, +kLongestSide), grain);
    };
    return {side(traits_.halo.width, traits_.grain.width),
            side(traits_.halo.height, traits_.grain.height)};
  }
  double WorkPerSample(double components) const {
    return Total(Work(UsualBlock(), components)) / static_cast<double>(UsualBlock().Area());
  }

  // `in` has the halo. Its rows can be read, and those of `out` written, a vector past their end.
  virtual void Run(const BlockInput& in, const Tile& out, Arena arena, BlockLog& log) const = 0;

  // If not null, it must see each frame's channel first.
  virtual const Prepass* OwnPrepass() const { return nullptr; }

 protected:
  FilterTraits traits_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_BLOCK_FILTER_H_
