// Filters a mean in space, from the coarsest scale to the finest. What one scale changes is added
// to the next before that is filtered.
#ifndef BILATERAL_CORE_DENOISE_SPATIAL_SPATIAL_FILTER_H_
#define BILATERAL_CORE_DENOISE_SPATIAL_SPATIAL_FILTER_H_

#include "core/denoise/noise/noise_profile.h"
#include "core/denoise/planes/pyramid.h"
#include "core/denoise/spatial/noise_cells.h"
#include "core/denoise/spatial/scale_filter.h"
#include "core/denoise/spatial/tuning.h"
#include "core/denoise/spatial/wiener.h"

namespace bilateral::denoise {

class SpatialFilter {
 public:
  struct Colour {
    const Mean* mean = nullptr;  // null: the colour is not filtered
    const NoiseProfile* noise = nullptr;
    float largest_deviation = 0;
    float noise_left = 1;  // the typical share of its variance
    // How far and how strongly to smooth, as multiples of what suits the noise. Neither is 0.
    Sigmas scale;
    bool alone = false;  // the mean holds one picture only
  };

  explicit SpatialFilter(SimdTarget target);

  // Takes up a picture, and filters its coarser scales. What `colours` point to must last until the
  // last Filtered().
  void Prepare(const PerColour<Colour>& colours, Quality quality, Hole hole,
               const SpatialTuning& tuning, Workers& workers);
  // A block of the result, up to kWideBlock in size. Any number of threads may call it at once.
  Tile Filtered(int colour, const Block& block, Arena& arena) const;

  void Forget();
  size_t Bytes() const { return memory_.Size(); }

 private:
  // A camera's blotches are up to about 16 samples wide.
  static constexpr int kScales = 4;

  struct Scale {
    ScaleRule rule;
    std::optional<ScaleRule> second_pass;  // weaker; it widens the window to 5x5
    float fixed_share = 0;                 // of the noise's variance
    // The first scale is the mean itself. The second has no planes: it is worked out block by block
    // with the first, which saves memory and its traffic.
    WorkPlane samples;
    WorkPlane change;  // from the samples to their filtered form
  };
  struct Pyramid {
    const Mean* mean = nullptr;
    std::array<Scale, kScales> scales;
    int count = 0;
    std::optional<WienerRule> wiener;
    bool blotchy = false;  // see NeighboursFor()
  };

  static Neighbours NeighboursFor(const Spectrum& spectrum, Quality quality, bool& blotchy);
  void Plan(int index, const Colour& colour, Quality quality, const SpatialTuning& tuning);
  size_t Carve(Arena arena);
  Tile Samples(const Pyramid& pyramid, int scale, const Block& block, Arena& arena) const;
  // What filtering the second scale changes.
  Tile SecondScaleChange(const Pyramid& pyramid, const Block& block, Arena& arena) const;
  // The block after the filter, and before it. `kFinest` says that `scale` is 0.
  template <bool kFinest>
  std::pair<Tile, Tile> FilterBlock(const Pyramid& pyramid, int scale, Block block,
                                    Arena& arena) const;

  const PyramidKernels* pyramid_kernels_;
  GroupDeviationsFunction group_deviations_;
  FilterScaleFunction filter_scale_;
  WienerFunction wiener_;
  PerColour<Pyramid> pyramids_;
  Hole hole_;
  Buffer memory_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_SPATIAL_SPATIAL_FILTER_H_
