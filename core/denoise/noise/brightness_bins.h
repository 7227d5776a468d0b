// Sorts a picture's patches by brightness, since a camera's noise depends on it.
#ifndef BILATERAL_CORE_DENOISE_NOISE_BRIGHTNESS_BINS_H_
#define BILATERAL_CORE_DENOISE_NOISE_BRIGHTNESS_BINS_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>
#include "core/denoise/scene/patch_sampler.h"

namespace bilateral::denoise {

// Evenly spaced brightnesses, at which the noise is known.
struct BrightnessAxis {
  static constexpr int kBins = 16;

  // In bins, from 0 to kBins - 1. Each bin stands in the middle of its range.
  float Position(float brightness) const {
    return std::clamp(
        (brightness - static_cast<float>(black)) / static_cast<float>(1 << bin_bits) - 0.5F, 0.0F,
        kBins - 1.0F);
  }
  int Bin(float brightness) const { return static_cast<int>(std::lround(Position(brightness))); }

  int black = 0;
  int bin_bits = 0;  // bins are 2^bin_bits working units apart
};

template <typename T>
using PerBin = std::array<T, BrightnessAxis::kBins>;

class BrightnessBins {
 public:
  // `white` is the largest sample in working units, counted from black.
  explicit BrightnessBins(double white);

  void Sort(const Readings& luma, const BrightnessAxis& axis);

  int BinOf(int patch) const { return bins_[patch]; }
  // All patches, from the darkest bin's to the brightest's.
  const std::vector<int>& ByBin() const { return by_bin_; }
  // True if the axis spans only the few counts that a sensor uses.
  bool IsSensor() const {
    return static_cast<float>(BrightnessAxis::kBins << axis_.bin_bits) < white_;
  }
  // Clipping takes noise away, so such a bin says nothing of the others.
  bool NearClipping(int bin) const;

 private:
  float white_;
  BrightnessAxis axis_;
  std::vector<int> bins_;
  std::vector<int> by_bin_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_NOISE_BRIGHTNESS_BINS_H_
