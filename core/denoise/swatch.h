// What one small rectangle of a channel says about its noise.
#ifndef BILATERAL_CORE_DENOISE_SWATCH_H_
#define BILATERAL_CORE_DENOISE_SWATCH_H_

#include <array>

#include "core/samples/tile.h"
#include "core/simd/target.h"

namespace bilateral {

constexpr Size kSwatch = {32, 16};
constexpr int kScales = 3;

// In counts.
struct SwatchReading {
  // From |a - b - c + d| over every 2x2 of samples, of sums of 2x2, and of sums of 4x4. White noise
  // reads its deviation at all three; gradients and upright edges read 0.
  std::array<float, kScales> roughness{};
  float change = 0;      // the deviation that the last frame's difference implies; 0 if unknown
  bool usable = false;   // it has enough samples that are not holes
  bool painted = false;  // it holds a bar, a clipped highlight, an overlay or line art
};

// `now` is at most kSwatch, and its rows can be read to that width. `before` is of the same size,
// or has no origin.
using ReadSwatchFunction = SwatchReading (*)(const Tile& now, const Tile& before,
                                             int invalid_value);
ReadSwatchFunction SwatchReader(SimdTarget target);

}  // namespace bilateral

#endif  // BILATERAL_CORE_DENOISE_SWATCH_H_
