#include "core/denoise/noise/noise_map.h"

#include <algorithm>
#include <cmath>

#include "core/denoise/motion/thumbnails.h"

namespace bilateral::denoise {

NoiseMap::NoiseMap(const NoiseProfile& noise, const WorkPlane& brightness)
    : axis_(noise.axis), brightness_(brightness.At({0, 0, brightness.Extent()})) {
  // Kernels divide by it. A hundredth of a unit moves nothing.
  constexpr float kLeast = 0.01F;
  const auto step = static_cast<float>(1 << (axis_.bin_bits - kEntryBits));
  for (int i = 0; i < kEntries; ++i) {
    const float value = static_cast<float>(axis_.black) + (static_cast<float>(i) + 0.5F) * step;
    deviations_[i] = std::max(std::sqrt(noise.VarianceAt(value)), kLeast);
    largest_ = std::max(largest_, deviations_[i]);
  }
}

NoiseMap::Rows NoiseMap::Of(const Block& groups, Size subsampling, Arena& arena) const {
  // The last groups' middles may lie in the thumbnail's margin.
  const auto middle = [](int group, int span) {
    return (group * span + span / 2) / Thumbnails::kShrink;
  };
  const int shift = axis_.bin_bits - kEntryBits;
  const int black = axis_.black;
  const int step = subsampling.width / Thumbnails::kShrink;
  const int count = groups.size.width;
  const int stride = RoundUp(count, kTileAlignment / 2);
  auto* rows = arena.Take<const float*>(groups.size.height);
  auto* out = arena.Take<float>(Size{stride, groups.size.height}.Area());
  for (int y = 0; y < groups.size.height; ++y, out += stride) {
    const uint16_t* values = brightness_.Row(middle(groups.y + y, subsampling.height)) +
                             middle(groups.x, subsampling.width);
    const auto deviation = [&](uint16_t word) {
      return deviations_[std::min(
          static_cast<unsigned>(static_cast<int16_t>(word) - black) >> shift, kEntries - 1U)];
    };
    if (step == 0) {  // two groups to a sample of the thumbnail
#pragma GCC unroll 4
      for (int x = 0; x < count; x += 2) out[x] = out[x + 1] = deviation(*values++);
    } else {
#pragma GCC unroll 4
      for (int x = 0; x < count; ++x, values += step) out[x] = deviation(*values);
    }
    rows[y] = out;
  }
  return rows;
}

}  // namespace bilateral::denoise
