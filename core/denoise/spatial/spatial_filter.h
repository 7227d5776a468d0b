// Filters a mean in space, from the coarsest scale to the finest. What one scale changes is added
// to the next before that is filtered.
#ifndef BILATERAL_CORE_DENOISE_SPATIAL_SPATIAL_FILTER_H_
#define BILATERAL_CORE_DENOISE_SPATIAL_SPATIAL_FILTER_H_

#include "core/denoise/noise/noise_profile.h"
#include "core/denoise/planes/colour_frame.h"
#include "core/denoise/planes/pyramid.h"
#include "core/denoise/spatial/scale_filter.h"
#include "core/denoise/spatial/tuning.h"

namespace bilateral::denoise {

class SpatialFilter {
 public:
  // A camera's blotches are up to about 16 samples wide.
  static constexpr int kScales = 4;

  struct Colour {
    const Mean* mean = nullptr;  // null: the colour is left as it came in
    float largest_deviation = 0;
    const NoiseProfile* noise = nullptr;
    float noise_left = 1;  // the typical share of its deviation
    // The user's sigmas over their defaults. With either at 0, the mean comes out as it is.
    Sigmas scale;
    Neighbours neighbours = Neighbours::kEight;
    bool twice = false;  // each scale gets a second, weaker pass, which widens its window to 5x5
  };

  // Filters the finest `scales`, up to kScales.
  SpatialFilter(int scales, SimdTarget target);

  // What Run() needs as `spare`, for the picture that `frame` has selected.
  size_t SpareBytes(const ColourFrame& frame) const;

  void Run(const ColourFrame& frame, const PerColour<Colour>& colours, const Destination& to,
           const SpatialTuning& tuning, uint8_t* spare, Workers& workers) const;

 private:
  struct Scale {
    Mean mean;
    WorkPlane change;  // from the mean to its filtered form
  };
  struct Passes {
    ScaleRule first;
    std::optional<ScaleRule> second;
  };
  using Pyramid = std::array<Scale, kScales>;

  Pyramid Carve(Size size, Arena& arena) const;
  Passes PassesFor(const Colour& colour, int scale, bool chroma, Hole hole,
                   const SpatialTuning& tuning) const;
  Tile FilterBlock(const Pyramid& pyramid, int scale, const Passes& passes, Block block,
                   Arena& arena) const;

  int scales_;
  SimdTarget target_;
  const PyramidKernels* pyramid_kernels_;
  FilterScaleFunction filter_scale_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_SPATIAL_SPATIAL_FILTER_H_
