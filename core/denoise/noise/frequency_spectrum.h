// How noise is spread over the frequencies of the DCT. Blotches, streaks and interference each fill
// only some of them, and at the others a difference from the history is a real change.
#ifndef BILATERAL_CORE_DENOISE_NOISE_FREQUENCY_SPECTRUM_H_
#define BILATERAL_CORE_DENOISE_NOISE_FREQUENCY_SPECTRUM_H_

#include <vector>
#include "core/denoise/noise/noise_profile.h"
#include "core/denoise/scene/patch_sampler.h"

namespace bilateral::denoise {

// These spectra are scaled as NoiseProfile::by_frequency.

// That of white noise through the Gaussian blur that gives it the same first two bands.
PerFrequency BlurredSpectrum(const Spectrum& bands);

class SpectrumReader {
 public:
  explicit SpectrumReader(SimdTarget target);

  // That of the residuals of `patches`, of which there must be some. `noise_shares` of each band
  // are noise.
  PerFrequency Read(const Readings& readings, const std::vector<int>& patches,
                    const std::array<float, kBands>& noise_shares);

 private:
  void (*add_magnitudes_)(const Tile& strip, const float* gains, PerFrequency& sums);
  std::vector<uint16_t> strip_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_NOISE_FREQUENCY_SPECTRUM_H_
