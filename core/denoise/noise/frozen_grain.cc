#include "core/denoise/noise/frozen_grain.h"

#include <algorithm>
#include <cmath>

namespace bilateral::denoise {
namespace {

// In levels. A camera's codec renews no weaker difference, and stronger noise is measured as it is.
constexpr float kDeadZone = 2.5F;
// Even a key frame flattens some blocks, and those set the estimate. The others hold up to this
// many times its deviation.
constexpr float kMostHidden = 2.5F;
// In pictures: the share that is frozen is a mean over a second.
constexpr float kShareMemory = 30;

}  // namespace

void FrozenGrain::Hold(NoiseProfile& noise, float units_per_level, int pictures) {
  const auto elapsed = static_cast<float>(pictures);
  const float dead_zone = kDeadZone * units_per_level;
  const float measured = noise.typical;
  loudest_.Scale(1 - elapsed / (2 * kFrozenMemory));
  if (measured >= loudest_.typical || noise.axis.bin_bits != loudest_.axis.bin_bits) {
    loudest_ = noise;
    if (measured > dead_zone) loudest_.Scale(dead_zone / measured);
  }
  const float renewed =
      measured >= loudest_.typical ? 1 : static_cast<float>(Square(measured / loudest_.typical));
  frozen_share_ += (1 - renewed - frozen_share_) * elapsed / kShareMemory;
  if (measured >= dead_zone || loudest_.typical == 0) return;

  // A camera's estimate scatters by less than this share, and then nothing is hidden.
  const float sure = std::clamp(2 * frozen_share_ / kSurelyFrozen - 1, 0.0F, 1.0F);
  const float hidden = std::min(dead_zone / loudest_.typical, kMostHidden);
  const float novelty = std::min(noise.novelty, std::min(2 * renewed, 1.0F));
  const bool louder = noise.louder && !Holds();
  noise = loudest_;
  noise.Scale(1 + (hidden - 1) * sure);
  noise.novelty = novelty;
  noise.louder = louder;
}

}  // namespace bilateral::denoise
