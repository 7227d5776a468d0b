// What a method gives the block driver: its reach, its costs and its pixels.
#ifndef BILATERAL_CORE_BLOCKS_BLOCK_FILTER_H_
#define BILATERAL_CORE_BLOCKS_BLOCK_FILTER_H_

#include <array>
#include <chrono>
#include <string>

#include "core/base/arena.h"
#include "core/image/tile.h"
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

// What a PlaneLook found out about a channel, in a form of its own.
struct PlaneNotes {
  uint8_t* data = nullptr;  // aligned as for an Arena
  ChannelShape shape;

  template <typename T>
  T* As() const {
    return reinterpret_cast<T*>(data);
  }
};

// One block of one channel, and where it lies.
struct BlockInput {
  Tile samples;
  Tile guide;  // of the same size and halo, if ChannelSpec::Guided()
  int x = 0;   // in the channel's samples
  int y = 0;   // in the field's rows
  int field = 0;
  PlaneNotes notes;
};

class PlaneLook;

// Immutable, so threads share it. A pixel's value must not depend on the block it falls in: the
// block size follows measured times.
class BlockFilter {
 public:
  virtual ~BlockFilter() = default;

  const FilterTraits& Traits() const { return traits_; }

  virtual size_t ScratchBytes(Size block) const = 0;

  // Roughly the vector instructions of each stage; linear in `components`.
  virtual PerStage Work(Size block, double components) const = 0;

  // The same with the look's work, where neighbouring samples need `nearby` of the components.
  // Work() assumes a photo's share.
  virtual PerStage WholeWork(Size block, double components, double /*nearby*/) const {
    return Work(block, components);
  }

  // `in` has the halo. Its rows can be read, and those of `out` written, a vector past their end.
  virtual void Run(const Tile& in, const Tile& out, Arena arena, BlockLog& log) const = 0;

  // What the driver calls. Most filters need only the samples.
  virtual void RunPlaced(const BlockInput& in, const Tile& out, Arena arena, BlockLog& log) const {
    Run(in.samples, out, arena, log);
  }

  // If not null, must see each frame's channel first, and names the filter that runs on it.
  virtual const PlaneLook* Look() const { return nullptr; }

 protected:
  FilterTraits traits_;
};

// For filters that read a guide or the notes of a look.
class PlacedFilter : public BlockFilter {
 public:
  void Run(const Tile& in, const Tile& out, Arena arena, BlockLog& log) const final {
    BlockInput alone;
    alone.samples = in;
    RunPlaced(alone, out, arena, log);
  }
  void RunPlaced(const BlockInput& in, const Tile& out, Arena arena,
                 BlockLog& log) const override = 0;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_BLOCK_FILTER_H_
