#include "core/denoise/noise_map.h"

#include <algorithm>
#include <cmath>

#include "core/denoise/thumbnails.h"

namespace bilateral::denoise {

NoiseMap::NoiseMap(const Noise& noise, const WorkPlane& brightness)
    : axis_(noise.axis), brightness_(brightness.At({0, 0, brightness.Extent()})) {
  // Kernels divide by it. A hundredth of a unit moves nothing.
  constexpr float kLeast = 0.01F;
  const auto step = static_cast<float>(1 << (axis_.knot_bits - kEntryBits));
  for (int i = 0; i < kEntries; ++i) {
    const float value = static_cast<float>(axis_.black) + (static_cast<float>(i) + 0.5F) * step;
    deviations_[i] = std::max(std::sqrt(noise.VarianceAt(value)), kLeast);
    largest_ = std::max(largest_, deviations_[i]);
  }
}

NoiseMap::Rows NoiseMap::Of(const Block& spots, Size subsampling, Arena& arena) const {
  // The last spots' middles may lie in the thumbnail's margin.
  const auto middle = [](int spot, int span) {
    return (spot * span + span / 2) / Thumbnails::kShrink;
  };
  const int shift = axis_.knot_bits - kEntryBits;
  const int black = axis_.black;
  const int step = subsampling.width / Thumbnails::kShrink;
  const int count = spots.size.width;
  const int stride = RoundUp(count, kTileAlignment / 2);
  auto* rows = arena.Take<const float*>(spots.size.height);
  auto* out = arena.Take<float>(Size{stride, spots.size.height}.Area());
  for (int y = 0; y < spots.size.height; ++y, out += stride) {
    const uint16_t* values = brightness_.Row(middle(spots.y + y, subsampling.height)) +
                             middle(spots.x, subsampling.width);
    const auto deviation = [&](uint16_t word) {
      return deviations_[std::min(
          static_cast<unsigned>(static_cast<int16_t>(word) - black) >> shift, kEntries - 1U)];
    };
    if (step == 0) {  // two spots to a sample of the thumbnail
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
