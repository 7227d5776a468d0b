// From the bands of many patches to the spectrum of their noise.
#ifndef BILATERAL_CORE_DENOISE_NOISE_SPECTRUM_SUM_H_
#define BILATERAL_CORE_DENOISE_NOISE_SPECTRUM_SUM_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>

#include "core/denoise/noise/noise_profile.h"
#include "core/denoise/scene/band_power.h"

namespace bilateral::denoise {

class SpectrumSum {
 public:
  void Add(const BandPower& power) {
    for (int i = 0; i < kMeasuredBands; ++i) sums_[i] += power.bands[i] / power.Total();
  }

  // The coarser bands' power over the finest's.
  float Coarseness() const { return sums_[0] > 0 ? (sums_[1] + sums_[2]) / sums_[0] : HUGE_VALF; }

  // See Spectrum::Rise(). The bounds are those of a picture sharpened, and enlarged bilinearly.
  float Rise(int band) const {
    return sums_[band - 1] > 0 ? std::clamp(4 * sums_[band] / sums_[band - 1], 0.25F, 16.0F) : 1;
  }

  std::optional<Spectrum> Result(float most_last_rise) const {
    if (!(sums_[0] > 0)) return std::nullopt;
    const float first = std::max(Rise(1), 1.0F);
    Spectrum spectrum;
    spectrum.shares = {1, first / 4, first * std::clamp(Rise(2), 1.0F, most_last_rise) / 16};
    const float total = std::accumulate(spectrum.shares.begin(), spectrum.shares.end(), 0.0F);
    for (float& share : spectrum.shares) share /= total;
    return spectrum;
  }

 private:
  std::array<float, kMeasuredBands> sums_{};
};

// Bilinear demosaicing makes noise rise by about 4, and a camera that sharpens by 3. The finest
// texture rises by this much.
constexpr float kLeastTextureRise = 2.25F;

// The share of the power that must be white noise, given the first rise.
inline float Whiteness(float rise) {
  return std::clamp((kLeastTextureRise - rise) / (kLeastTextureRise - 1), 0.0F, 1.0F);
}

// Noise is white, or else blurred by demosaicing. A spectrum in between is white noise on texture.
// Returns how far a first rise is believed to be the noise's own, from 0 to 1.
inline float Blotchiness(float rise) {
  constexpr float kLeastNoiseRise = 3;
  return std::clamp((rise - kLeastTextureRise) / (kLeastNoiseRise - kLeastTextureRise), 0.0F, 1.0F);
}

// Takes texture out of a spectrum. Returns the share of the variance that remains.
inline float DiscountTexture(Spectrum& spectrum) {
  constexpr float kTextureRise = 4;  // a picture has the same power in every octave
  const float belief = Blotchiness(spectrum.Rise(1));
  float white =
      spectrum.shares[0] * std::max((kTextureRise - spectrum.Rise(1)) / (kTextureRise - 1), 0.0F);
  float total = 0;
  for (float& share : spectrum.shares) {
    share = belief * share + (1 - belief) * white;
    total += share;
    white /= 4;
  }
  for (float& share : spectrum.shares) share /= total;
  return total;
}

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_NOISE_SPECTRUM_SUM_H_
