#include "core/denoise/noise/noise_map.h"

#include <algorithm>
#include <cmath>
#include "core/denoise/motion/thumbnails.h"

namespace bilateral::denoise {

NoiseMap::NoiseMap(const NoiseProfile& noise, const WorkPlane& brightness, Size picture)
    : axis_(noise.axis),
      shading_(noise.shading),
      brightness_(brightness.At({0, 0, brightness.Extent()})),
      picture_(picture) {
  // Kernels divide by it. A hundredth of a unit changes nothing.
  constexpr float kLeast = 0.01F;
  const auto step = static_cast<float>(1 << (axis_.bin_bits - kEntryBits));
  const float corner = noise.ShadingAt(1);
  std::array<float, kEntries> deviations{};
  for (int i = 0; i < kEntries; ++i) {
    const float value = static_cast<float>(axis_.black) + (static_cast<float>(i) + 0.5F) * step;
    deviations[i] = std::max(std::sqrt(noise.VarianceAt(value) * corner), kLeast);
    largest_ = std::max(largest_, deviations[i]);
  }
  for (int i = 0; i < kEntries; ++i)
    shares_[i] = static_cast<uint16_t>(deviations[i] * (kWholeShare - 1) / largest_ + 1);
}

Tile NoiseMap::Of(const Block& cells, Size subsampling, Arena& arena) const {
  const Tile deviations = CarveTile(cells.size, arena);
  const Size span = {kCell * subsampling.width, kCell * subsampling.height};
  // The first of the two samples of the thumbnail that meet in the middle of a cell.
  const auto middle = [](int cell, int span, int samples) {
    return std::clamp((cell * span + span / 2) / Thumbnails::kShrink - 1, 0, samples - 1);
  };
  // The shading is the product of a factor for the column and one for the row.
  const auto shading = [&](float eccentricity) { return std::exp(shading_ / 2 * eccentricity); };
  auto* columns = arena.Take<int>(cells.size.width);
  auto* across = arena.Take<float>(cells.size.width);
  for (int x = 0; x < cells.size.width; ++x) {
    columns[x] = middle(cells.x + x, span.width, brightness_.size.width);
    const int pixel = std::min((columns[x] + 1) * Thumbnails::kShrink, picture_.width);
    if (shading_ != 0) across[x] = shading(Eccentricity(pixel, picture_.height / 2, picture_));
  }
  const int shift = axis_.bin_bits - kEntryBits + 2;
  const int black = 4 * axis_.black;
  for (int y = 0; y < cells.size.height; ++y) {
    const int row = middle(cells.y + y, span.height, brightness_.size.height);
    const auto* upper = reinterpret_cast<const int16_t*>(brightness_.Row(row));
    const int16_t* lower = upper + brightness_.stride;
    uint16_t* out = deviations.Row(y);
#pragma GCC unroll 4
    for (int x = 0; x < cells.size.width; ++x) {
      const ptrdiff_t at = columns[x];
      const int sum = upper[at] + upper[at + 1] + lower[at] + lower[at + 1];
      out[x] = shares_[std::min(static_cast<unsigned>(sum - black) >> shift, kEntries - 1U)];
    }
    if (shading_ == 0) continue;
    const int pixel = std::min((row + 1) * Thumbnails::kShrink, picture_.height);
    const float down = shading(Eccentricity(picture_.width / 2, pixel, picture_) - 1);
    for (int x = 0; x < cells.size.width; ++x)
      out[x] = static_cast<uint16_t>(
          std::min(static_cast<float>(out[x]) * across[x] * down + 1, float{kWholeShare}));
  }
  return deviations;
}

}  // namespace bilateral::denoise
