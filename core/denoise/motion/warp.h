// Moves the history to where the picture has gone.
#ifndef BILATERAL_CORE_DENOISE_MOTION_WARP_H_
#define BILATERAL_CORE_DENOISE_MOTION_WARP_H_

#include "core/denoise/motion/motion_field.h"

namespace bilateral::denoise {

// The taps of the resampling filter along each axis. Its blur builds up from frame to frame.
enum class Resampling { kNearest = 1, kShort = 4, kLong = 6 };

class Warp {
 public:
  explicit Warp(SimdTarget target);

  static constexpr int kLargestPiece = 16;

  // Some rows of neighbouring blocks, each with its own shift.
  struct Row {
    int x = 0;
    int y = 0;
    int side_bits = 0;              // the blocks' width is this power of two
    const Shift* shifts = nullptr;  // in sixteenths of a sample, from the block at `x` on
    Tile out;                       // up to kLargestPiece rows
  };

  // Fills `row.out` with what the shifts bring there. Writes up to 7 rows and a vector further.
  void Run(const WorkPlane& source, Resampling resampling, const Row& row,
           const Arena& arena) const;

  static constexpr int kMostTaps = static_cast<int>(Resampling::kLong);
  // What each sample adds to the one before the place, as a fraction.
  using Taps = std::array<EightWords, kMostTaps>;
  using Phases = std::array<Taps, Shift::kWhole>;

 private:
  static Phases LanczosPhases(int taps);

  Phases short_phases_;
  Phases long_phases_;
  void (*move_)(const WorkPlane& source, const Phases& phases, int taps, const Row& row,
                const Arena& arena);
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_MOTION_WARP_H_
