// Reads a fixed scatter of patches in each picture: all that the noise and the changes of the whole
// scene are judged by.
#ifndef BILATERAL_CORE_DENOISE_SCENE_PATCH_SAMPLER_H_
#define BILATERAL_CORE_DENOISE_SCENE_PATCH_SAMPLER_H_

#include <vector>

#include "core/denoise/motion/warp.h"
#include "core/denoise/planes/colour_frame.h"
#include "core/denoise/scene/band_power.h"

namespace bilateral::denoise {

// Sixteen bins then have 32 each, and a variance is good to about 5% from one picture.
constexpr int kMostPatches = 512;

// The last mean, and how to bring it to this picture.
struct History {
  const PerColour<Mean>* means;
  const MotionField* motion;
  const Warp* warp;
  PerColour<Resampling> resampling;
};

// One patch of one colour.
struct Reading {
  bool usable = false;  // false: too many holes
  BandPower picture;
  // With a history:
  BandPower predicted;
  BandPower residual;
  float history_noise = 1;  // the share of the noise's variance in `predicted`
  bool moved = false;
  float renewed = 0;  // luma only: the power of the plain difference from the last picture
};
using Readings = std::vector<Reading>;

class PatchSampler {
 public:
  PatchSampler(Size picture, int most_patches, SimdTarget target);

  // `history` may be null. Reading i of every colour lies at the same place.
  const PerColour<Readings>& Read(const ColourFrame& frame, const History* history,
                                  Workers& workers);
  size_t Bytes() const;

 private:
  void ReadStrip(const ColourFrame& frame, const History* history, int first, int count,
                 Arena arena);

  std::vector<Block> places_;
  PerColour<Readings> readings_;
  std::vector<uint16_t> last_luma_;  // strip after strip
  ReadBandsFunction read_bands_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_SCENE_PATCH_SAMPLER_H_
