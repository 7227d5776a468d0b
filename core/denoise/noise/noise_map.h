// The noise in each cell of a block, by the brightness there and by its place in the picture.
#ifndef BILATERAL_CORE_DENOISE_NOISE_NOISE_MAP_H_
#define BILATERAL_CORE_DENOISE_NOISE_NOISE_MAP_H_

#include <vector>
#include "core/denoise/noise/noise_profile.h"

namespace bilateral::denoise {

class NoiseMap {
 public:
  NoiseMap() = default;
  // `brightness` is the first thumbnail of a picture of that size.
  NoiseMap(const NoiseProfile& noise, const WorkPlane& brightness, Size picture);

  // The deviations, as shares of Largest(), of cells whose samples each span `subsampling` pixels.
  // Cells outside the picture get those at its edge.
  Tile Of(const Block& cells, Size subsampling, Arena& arena) const;
  // In working units.
  float Largest() const { return largest_; }

 private:
  static constexpr int kEntryBits = 4;
  static constexpr int kEntries = BrightnessAxis::kBins << kEntryBits;

  BrightnessAxis axis_;
  std::array<uint16_t, kEntries> shares_{};  // where the shading is strongest
  float shading_ = 0;
  float largest_ = 0;
  Tile brightness_;
  Size picture_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_NOISE_NOISE_MAP_H_
