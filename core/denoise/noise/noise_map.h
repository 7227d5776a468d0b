// The noise at each group of a block, looked up by the brightness there.
#ifndef BILATERAL_CORE_DENOISE_NOISE_NOISE_MAP_H_
#define BILATERAL_CORE_DENOISE_NOISE_NOISE_MAP_H_

#include "core/denoise/noise/noise_profile.h"

namespace bilateral::denoise {

class NoiseMap {
 public:
  // Deviations in working units, by row. Rows can be read a vector past their end.
  using Rows = const float* const*;

  NoiseMap() = default;
  // `brightness` is the first thumbnail.
  NoiseMap(const NoiseProfile& noise, const WorkPlane& brightness);

  // For groups that each span `subsampling` pixels. They must lie inside the picture.
  Rows Of(const Block& groups, Size subsampling, Arena& arena) const;
  float Largest() const { return largest_; }

 private:
  static constexpr int kEntryBits = 4;
  static constexpr int kEntries = BrightnessAxis::kBins << kEntryBits;

  BrightnessAxis axis_;
  std::array<float, kEntries> deviations_{};

  float largest_ = 0;
  Tile brightness_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_NOISE_NOISE_MAP_H_
