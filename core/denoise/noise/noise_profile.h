// The noise of one colour, by brightness and by scale.
#ifndef BILATERAL_CORE_DENOISE_NOISE_NOISE_PROFILE_H_
#define BILATERAL_CORE_DENOISE_NOISE_NOISE_PROFILE_H_

#include <algorithm>
#include <array>
#include <cmath>

#include "core/denoise/noise/brightness_bins.h"

namespace bilateral::denoise {

// Variances as multiples of that of the measured bands together. Scale k is the picture halved k
// times, and band k what scale k has and the next lacks.
struct Spectrum {
  float Band(int band) const;
  // Of one sample of a scale.
  float Scale(int scale) const;
  // How many neighbouring samples are worth one independent one, for a mean of squares: 1 if white.
  float GrainArea() const;
  // By what a band's power exceeds that of white noise with the power of the band before.
  float Rise(int band) const { return 4 * shares[band] / shares[band - 1]; }

  std::array<float, kMeasuredBands> shares = {16.0F / 21, 4.0F / 21, 1.0F / 21};  // white
};

// Frozen grain is remembered for about this many pictures: two key frames, two seconds apart.
constexpr float kFrozenMemory = 120;

struct NoiseProfile {
  // Of the measured bands together, in working units.
  float VarianceAt(float brightness) const;
  float ShadingAt(float eccentricity) const {
    return std::exp(shading * (eccentricity - 1.0F / 3));
  }

  // Multiplies the deviation.
  void Scale(float factor);

  BrightnessAxis axis;
  PerBin<float> variance{};
  // The variance is multiplied by exp(shading * (eccentricity - 1/3)), which is about 1 on average.
  float shading = 0;
  Spectrum spectrum;
  // The power of each coefficient of the orthonormal DCT, over the variance.
  PerFrequency by_frequency{};
  // The deviation of noise that is the same in every picture, in working units.
  float fixed = 0;
  // At the median patch: the deviation, and each band's power over that of its noise.
  float typical = 0;
  std::array<float, kMeasuredBands> prominence{};
  // The share of the noise that is new in this picture: 1 from a camera, near 0 if the frame is
  // repeated or an encoder has frozen its grain.
  float novelty = 1;
  // The noise has jumped. The history may hold as much, frozen by an encoder until now.
  bool louder = false;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_NOISE_NOISE_PROFILE_H_
