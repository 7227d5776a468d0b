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
  float renewed = 0;      // luma only: the power of the plain difference from the last picture
};
using Readings = std::vector<Reading>;

class PatchSampler {
 public:
  PatchSampler(Size picture, int most_patches, SimdTarget target);

  // `prediction` is null without a history. Reading i of every colour lies at the same place.
  const PerColour<Readings>& Read(const ColourFrame& frame, const Prediction* prediction,
                                  Workers& workers);
  size_t Bytes() const;

 private:
  void ReadStrip(const ColourFrame& frame, const Prediction* prediction, int first, int count,
                 Arena arena);

  std::vector<Block> places_;
  PerColour<Readings> readings_;
  // Strip after strip:
  std::vector<uint16_t> last_luma_;
  PerColour<std::vector<uint16_t>> residuals_;
  ReadBandsFunction read_bands_;
  decltype(PyramidKernels::subtract) subtract_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_SCENE_PATCH_SAMPLER_H_
