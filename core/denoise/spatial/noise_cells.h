// The noise that a mean holds on one scale, at the resolution that the filter in space needs.
#ifndef BILATERAL_CORE_DENOISE_SPATIAL_NOISE_CELLS_H_
#define BILATERAL_CORE_DENOISE_SPATIAL_NOISE_CELLS_H_

#include "core/denoise/planes/mean.h"

namespace bilateral::denoise {

// For each group of `groups`, on the picture halved `scale` times: the noise's deviation as a share
// of the largest. `fixed_share` of the largest variance is fixed noise, which no mean removes.
using GroupDeviationsFunction = Tile (*)(const Mean& mean, int scale, float fixed_share,
                                         const Block& groups, Arena& arena);
GroupDeviationsFunction GroupDeviationsFor(SimdTarget target);

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_SPATIAL_NOISE_CELLS_H_
