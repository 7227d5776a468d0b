// Takes out of the patches' readings what is not the noise of their brightness: detail that moved
// in a way that the vectors missed, and the rise of the noise toward the corners.
#ifndef BILATERAL_CORE_DENOISE_NOISE_PATCH_NOISE_H_
#define BILATERAL_CORE_DENOISE_NOISE_PATCH_NOISE_H_

#include "core/denoise/noise/brightness_bins.h"
#include "core/denoise/noise/noise_profile.h"
#include "core/denoise/scene/patch_kinds.h"

namespace bilateral::denoise {

// Divides every power by the shading at its patch.
void RemoveShading(const NoiseProfile& noise, Readings& readings);

// Among patches that moved, the residual grows with the history's detail. Fits that slope in each
// band, and subtracts it. Returns the share of each band's power that remains in the flatter
// patches.
std::array<float, kMeasuredBands> RemoveMissedMotion(const PatchKinds& kinds,
                                                     const BrightnessBins& bins,
                                                     Readings& readings);

// By how much NoiseProfile::shading should grow, going by the residuals of `patches`.
struct ShadingError {
  float size = 0;
  float uncertainty = HUGE_VALF;  // one deviation
};
ShadingError FitShading(const Readings& readings, const std::vector<int>& patches,
                        const BrightnessBins& bins);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_NOISE_PATCH_NOISE_H_
