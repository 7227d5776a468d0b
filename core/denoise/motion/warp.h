// Moves the history to where the picture has gone.
#ifndef BILATERAL_CORE_DENOISE_MOTION_WARP_H_
#define BILATERAL_CORE_DENOISE_MOTION_WARP_H_

#include "core/denoise/motion/motion_field.h"

namespace bilateral::denoise {

// The taps of the resampling filter along each axis. Its blur builds up from frame to frame.
enum class Resampling { kNearest = 1, kShort = 4, kLong = 8 };

class Warp {
 public:
  explicit Warp(SimdTarget target);

  // Fills `out` with what `motion` brings to `region` of `source`, one sample of which spans
  // `subsampling` pixels. Writes up to a vector past the end of each row.
  void Run(const WorkPlane& source, Size subsampling, const MotionField& motion,
           Resampling resampling, const Block& region, const Tile& out, Arena arena) const;

  static constexpr int kMostTaps = static_cast<int>(Resampling::kLong);
  // What each sample adds to the one before the place, as a fraction.
  using Taps = std::array<EightWords, kMostTaps>;
  using Phases = std::array<Taps, Shift::kWhole>;

 private:
  static Phases LanczosPhases(int taps);

  Phases short_phases_;
  Phases long_phases_;
  void (*move_)(const WorkPlane& source, Size subsampling, const MotionField& motion,
                const Phases& phases, Resampling resampling, const Block& region, const Tile& out,
                const Arena& arena);
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_MOTION_WARP_H_
