// From a survey to the noise, and from the noise to how hard to filter. docs/denoising.md says
// where the constants come from.
#ifndef BILATERAL_CORE_DENOISE_STRENGTH_H_
#define BILATERAL_CORE_DENOISE_STRENGTH_H_

#include "core/denoise/survey.h"

namespace bilateral {

// Deviations in counts.
struct Noise {
  double deviation = 0;
  double flicker = 0;      // the part that changes from frame to frame
  double correlation = 0;  // 0 for white noise, 1 for the blotches of a real camera
};

// `luma` is given for U and V: compression and demosaicing strip their own fine scales.
Noise NoiseOf(const Survey& survey, const Noise* luma);

struct Strength {
  double softening = 0;  // the furthest a sample moves toward its 3x3 mean, in counts
  double spatial = 0;    // in the channel's own samples
  double range = 0;      // in counts
};

// `noise_left` is the share of the noise's variance that the temporal mean leaves.
Strength StrengthFor(const Survey& survey, const Noise& noise, bool chroma, double counts_per_level,
                     double noise_left);

// True if `wanted` is so near that changing to it would only make the picture pump.
bool NearEnough(double in_use, double wanted);

}  // namespace bilateral

#endif  // BILATERAL_CORE_DENOISE_STRENGTH_H_
