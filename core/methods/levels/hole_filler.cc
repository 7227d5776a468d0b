#include "core/methods/levels/hole_filler.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace bilateral {

uint16_t FilledSample(const ChannelSpec& spec, double mean, double weight) {
  const int hole = spec.invalid_value;
  if (weight < kLeastWeightToFill) return hole;
  const int sample = std::clamp(static_cast<int>(std::lrint(mean)), 0, spec.Peak());
  if (sample != hole) return sample;
  return hole == spec.Peak() || (mean < hole && hole > 0) ? hole - 1 : hole + 1;
}

HoleFiller::HoleFiller(const HistogramPlan& plan, ChannelSpec spec)
    : plan_(plan),
      spec_(std::move(spec)),
      per_weight_(spec_.spatial.Mass() / plan.spatial.Total() / plan.scale.per_bin /
                  static_cast<double>(plan.Cell().Area())) {}

void HoleFiller::Run(const Tile& samples, const Tile& positions, const OffsetPlanes& means,
                     const BinPlanes& weights, const Tile& out) const {
  const int hole = spec_.invalid_value;
  const int width_bits = __builtin_ctz(plan_.across.side);
  const int bin_bits = __builtin_ctz(plan_.scale.per_bin);
  const float per_column = 1.0F / plan_.across.side;
  const float per_position = 1.0F / plan_.scale.per_bin;
  const double per_mean = std::ldexp(1.0, -plan_.fraction_bits);
  const double middle = (spec_.Peak() + 1) / 2.0;
  for (int y = 0; y < out.size.height; ++y) {
    const ptrdiff_t row_start = ptrdiff_t{y / plan_.down.side} * means.row;
    const auto lower = static_cast<float>(plan_.down.ReadShare(y % plan_.down.side));
    const uint16_t* before = samples.Row(y);
    uint16_t* after = out.Row(y);
    for (int x = 0; x < out.size.width; ++x) {
      if (before[x] != hole && after[x] != hole) continue;
      const int position = positions.Row(y)[x];
      if (position == kNoPosition) continue;
      const int bin = position >> bin_bits;
      const float upper_bin = static_cast<float>(position - (bin << bin_bits)) * per_position;
      const float right = (static_cast<float>(x & (plan_.across.side - 1)) + 0.5F) * per_column;
      const ptrdiff_t node = row_start + (x >> width_bits);
      const float* weight = weights[bin] + node;
      const int16_t* mean = means[bin] + node;
      float total = 0;
      float sum = 0;
#pragma GCC unroll 8
      for (int corner = 0; corner < 8; ++corner) {
        const auto bit = [corner](int i) { return corner >> i & 1; };
        const ptrdiff_t at = bit(0) + bit(1) * means.row + bit(2) * means.stride;
        const float share =
            weight[at] * (bit(0) != 0 ? right : 1 - right) *
            ((bit(1) != 0 ? lower : 1 - lower) * (bit(2) != 0 ? upper_bin : 1 - upper_bin));
        total += share;
        sum += share * static_cast<float>(mean[at]);
      }
      // A valid pixel is never lost, however the cells have spread its own weight.
      const double least = before[x] != hole ? kLeastWeightToFill : 0;
      after[x] = FilledSample(spec_, middle + sum / std::max(total, 1e-20F) * per_mean,
                              std::max(total * per_weight_, least));
    }
  }
}

}  // namespace bilateral
