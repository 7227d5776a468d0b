// Reads a fixed scatter of patches in each picture: all that the noise and the changes of the whole
// scene are judged by.
#ifndef BILATERAL_CORE_DENOISE_SCENE_PATCH_SAMPLER_H_
#define BILATERAL_CORE_DENOISE_SCENE_PATCH_SAMPLER_H_

#include <vector>

#include "core/denoise/motion/prediction.h"
#include "core/denoise/planes/colour_frame.h"
#include "core/denoise/planes/mean.h"
#include "core/denoise/planes/pyramid.h"
#include "core/denoise/scene/band_power.h"

namespace bilateral::denoise {

// Sixteen bins then have 32 each, and a variance is good to about 5% from one picture.
constexpr int kMostPatches = 512;

// The squared distance of a pixel from the middle of the picture: 1 in a corner.
inline float Eccentricity(int x, int y, Size picture) {
  return static_cast<float>((Square(2 * x - picture.width) + Square(2 * y - picture.height)) /
                            (Square(picture.width) + Square(picture.height)));
}

// One patch of one colour.
struct Reading {
  bool usable = false;  // false: too many holes

  float eccentricity = 0;
  BandPower picture;
  // With a history:
  BandPower predicted;
  BandPower residual;
  float history_noise = 1;  // the share of the noise's variance in `predicted`
  bool moved = false;
  Tile residual_samples;  // valid until the next Read()
  // For luma of the first few patches: the power of the plain difference from the last picture.
  std::optional<float> renewed;
};
using Readings = std::vector<Reading>;

class PatchSampler {
 public:
  PatchSampler(Size picture, int most_patches, SimdTarget target);

  // Reads the first few patches, a quarter of them all over the picture, or the rest of them, or
  // both. `prediction` is null without a history. Reading i of every colour lies at the same place.
  enum class Part { kFew, kRest, kAll };
  const PerColour<Readings>& Read(Part part, const ColourFrame& frame, const Prediction* prediction,
                                  Workers& workers);
  size_t Bytes() const;

 private:
  void ReadStrip(const ColourFrame& frame, const Prediction* prediction, int first, int count,
                 Arena arena);

  Size picture_;
  std::vector<Block> places_;
  int few_ = 0;  // whole strips, or all
  PerColour<Readings> readings_;
  // Strip after strip:
  std::vector<uint16_t> last_luma_;
  PerColour<std::vector<uint16_t>> residuals_;
  ReadBandsFunction read_bands_;
  decltype(PyramidKernels::subtract) subtract_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_SCENE_PATCH_SAMPLER_H_
