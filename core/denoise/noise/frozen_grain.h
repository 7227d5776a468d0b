// Holds the noise steady between a codec's key frames.
//
// A codec renews weak grain only at key frames, and in between repeats or flattens it. So time
// measures almost nothing there, while the grain is plainly still in the picture.
#ifndef BILATERAL_CORE_DENOISE_NOISE_FROZEN_GRAIN_H_
#define BILATERAL_CORE_DENOISE_NOISE_FROZEN_GRAIN_H_

#include "core/denoise/noise/noise_profile.h"

namespace bilateral::denoise {

class FrozenGrain {
 public:
  // Raises one picture's noise as measured to that of the last key frame. It stands for so many
  // `pictures`.
  void Hold(NoiseProfile& noise, float units_per_level, int pictures);
  // True if the last picture's was raised much.
  bool Holds() const { return frozen_share_ > kSurelyFrozen / 2; }

 private:
  // With this share of the noise frozen on average, a stream surely comes from a codec.
  static constexpr float kSurelyFrozen = 0.5F;

  NoiseProfile loudest_;  // it fades
  float frozen_share_ = 0;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_NOISE_FROZEN_GRAIN_H_
