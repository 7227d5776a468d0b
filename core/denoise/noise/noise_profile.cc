#include "core/denoise/noise/noise_profile.h"

#include <cmath>

namespace bilateral::denoise {
namespace {

// Beyond them, the noise is taken to be white.
constexpr int kModelledBands = 5;

}  // namespace

// A blur of white noise is white again far above the blur's size. A Gaussian's rise, as a
// logarithm, about halves with each band, and that of streaks stays. The measured trend is carried
// on.
float Spectrum::Band(int band) const {
  if (band < kMeasuredBands) return shares[band];
  float power = shares.back();
  float rise = std::max(Rise(kMeasuredBands - 1), 1.0F);
  constexpr float kClearly = 1.01F;  // keeps the logarithm below from 0
  const float fading =
      rise * kClearly < Rise(1) ? std::max(std::log(rise) / std::log(Rise(1)), 0.5F) : 1;
  for (int i = kMeasuredBands; i <= band; ++i) {
    rise = std::pow(rise, fading);
    power *= rise / 4;
  }
  return power;
}

float Spectrum::Scale(int scale) const {
  float total = Band(kModelledBands - 1) / 3;  // 1/4 + 1/16 + ...
  for (int band = scale; band < kModelledBands; ++band) total += Band(band);
  return total;
}

// Band k has 3/4 of every 4^k samples as its coefficients.
float Spectrum::GrainArea() const {
  const float total = Scale(0);
  float area = 0;
  for (int band = 0; band < kMeasuredBands; ++band) {
    area += static_cast<float>(Square(shares[band] / total) * (1 << 2 * band) / 0.75);
  }
  return area;
}

void NoiseProfile::Scale(float factor) {
  for (float& bin : variance) bin *= factor * factor;
  typical *= factor;
  for (float& band : prominence) band /= factor * factor;
}

float NoiseProfile::VarianceAt(float brightness) const {
  const float position = axis.Position(brightness);
  const int below = std::min(static_cast<int>(position), BrightnessAxis::kBins - 2);
  return variance[below] +
         (position - static_cast<float>(below)) * (variance[below + 1] - variance[below]);
}

}  // namespace bilateral::denoise
