// The noise of one colour, by brightness and by scale.
#ifndef BILATERAL_CORE_DENOISE_NOISE_H_
#define BILATERAL_CORE_DENOISE_NOISE_H_

#include <algorithm>
#include <array>
#include <cmath>

#include "core/denoise/band_power.h"

namespace bilateral::denoise {

// Evenly spaced brightnesses, at which the noise is known.
struct BrightnessAxis {
  static constexpr int kKnots = 16;

  // In knots, from 0 to kKnots - 1. Each knot stands in the middle of its range.
  float Position(float brightness) const {
    return std::clamp(
        (brightness - static_cast<float>(black)) / static_cast<float>(1 << knot_bits) - 0.5F, 0.0F,
        kKnots - 1.0F);
  }
  int Knot(float brightness) const { return static_cast<int>(std::lround(Position(brightness))); }

  int black = 0;
  int knot_bits = 0;  // knots are 2^knot_bits working units apart
};

template <typename T>
using PerKnot = std::array<T, BrightnessAxis::kKnots>;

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

struct Noise {
  // Of the measured bands together, in working units.
  float VarianceAt(float brightness) const;

  BrightnessAxis axis;
  PerKnot<float> variance{};
  Spectrum spectrum;
  // At the median patch: the deviation, and each band's power over that of its noise.
  float typical = 0;
  std::array<float, kMeasuredBands> prominence{};
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_NOISE_H_
