// The filters of one plane's channels, seen as one. Horizontal figures count groups.
#ifndef BILATERAL_CORE_BLOCKS_PLANE_FILTERS_H_
#define BILATERAL_CORE_BLOCKS_PLANE_FILTERS_H_

#include <algorithm>
#include <numeric>

#include "core/blocks/block_filter.h"
#include "core/image/packing.h"

namespace bilateral {

template <typename T>
using PerChannel = std::array<T, kMaxChannels>;

struct PlaneFilters {
  PlaneFilters() = default;
  // A channel without a filter is copied.
  PlaneFilters(const PerChannel<const BlockFilter*>& filters, const Packing& packing)
      : filter(filters), per_group(packing.per_group), group_size(packing.group_size) {
    for (int c = 0; c < kMaxChannels; ++c) {
      if (filter[c] == nullptr) continue;
      if (first < 0) first = c;
      const FilterTraits& traits = filter[c]->Traits();
      halo.width = std::max(halo.width, DivideUp(traits.halo.width, per_group[c]));
      halo.height = std::max(halo.height, traits.halo.height);
      grain.width = std::lcm(grain.width, DivideUp(traits.grain.width, per_group[c]));
      grain.height = std::lcm(grain.height, traits.grain.height);
      smallest_block = std::max(smallest_block, traits.smallest_block / per_group[c]);
    }
  }

  Size InSamples(Size block, int channel) const {
    return {block.width * per_group[channel], block.height};
  }

  Size RoundedToGrain(Size block) const {
    return {RoundUp(block.width, grain.width), RoundUp(block.height, grain.height)};
  }

  // For a block whose samples span span(channel) counts.
  template <typename SpanOf>
  PerChannel<double> Components(const SpanOf& span) const {
    PerChannel<double> components{};
    for (int c = 0; c < kMaxChannels; ++c) {
      if (filter[c] != nullptr) components[c] = filter[c]->Traits().Components(span(c));
    }
    return components;
  }

  double WorkPerSample(Size block, const PerChannel<double>& components) const {
    return Total(Work(block, components)) / static_cast<double>(block.Area() * group_size);
  }

  PerStage Work(Size block, const PerChannel<double>& components) const {
    constexpr double kPerBlock = 600;
    constexpr double kPerRow = 25;
    constexpr double kPerSample = 0.15;
    const auto moving = [&](int width, int rows) {
      return rows * (kPerRow + kPerSample * width * group_size);
    };
    PerStage total{};
    total[kCopyStage] = kPerBlock + moving(block.width, block.height) +
                        moving(block.width + 2 * halo.width, block.height + 2 * halo.height);
    for (int c = 0; c < kMaxChannels; ++c) {
      if (filter[c] == nullptr) continue;
      const PerStage work = filter[c]->Work(InSamples(block, c), components[c]);
      for (int stage = 0; stage < kStageCount; ++stage) total[stage] += work[stage];
    }
    return total;
  }

  PerChannel<const BlockFilter*> filter{};
  PerChannel<int> per_group{};
  int group_size = 1;
  int first = -1;  // the first channel with a filter
  Size halo;
  Size grain = {1, 1};
  int smallest_block = 16;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_PLANE_FILTERS_H_
