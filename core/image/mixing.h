// The kernels behind Blend.
#ifndef BILATERAL_CORE_IMAGE_MIXING_H_
#define BILATERAL_CORE_IMAGE_MIXING_H_

#include "core/base/simd/target.h"
#include "core/image/tile.h"

namespace bilateral {

// Where a run of samples lies in the frame: sample i covers the luma pixels from start + i * step
// to `extent` further on. Its distance from a region is that of the nearest of them.
struct Axis {
  int start = 0;
  int step = 1;
  int extent = 0;

  Axis From(int sample) const { return {start + sample * step, step, extent}; }
  Span Pixels(int samples) const { return {start, start + (samples - 1) * step + extent}; }
  // Those of the first `samples` that the pixels fall on.
  Span Samples(Span pixels, int samples) const {
    return {std::clamp((pixels.low - start) / step, 0, samples - 1),
            std::clamp((pixels.high - start) / step, 0, samples - 1)};
  }
};

// A patch of distances and its two tiles fit in a first-level cache of 32 KB.
constexpr int kPatchSide = 64;

// For each sample, the squared distance to the nearest region. Those within the widest feather are
// whole numbers below 2^24, and so exact.
struct DistancePatch {
  alignas(64) float squared[kPatchSide * kPatchSide];
};

// The gain goes from one value to the other along a smoothstep of the distance.
struct Fade {
  float reach;
  float gain_inside;
  float gain_beyond;
};

// Mixing sets filtered = original + gain * (filtered - original), within 0 and `peak`.
struct MixingKernels {
  // Sets the first `rows` to `most`.
  void (*start)(int rows, int most, DistancePatch& patch);
  // Lowers each distance to that from the region `x` by `y`. None exceeds `most` beforehand.
  void (*approach)(Axis columns, Axis rows, Size size, Span x, Span y, int most,
                   DistancePatch& patch);
  void (*mix_evenly)(const Tile& original, const Tile& filtered, float gain, int peak);
  void (*mix_by_distance)(const Tile& original, const Tile& filtered, const DistancePatch& patch,
                          Fade fade, int peak);
};

MixingKernels MixingKernelsFor(SimdTarget target);

}  // namespace bilateral

#endif  // BILATERAL_CORE_IMAGE_MIXING_H_
