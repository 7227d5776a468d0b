#include "core/denoise/noise/brightness_bins.h"

#include <numeric>

namespace bilateral::denoise {

BrightnessBins::BrightnessBins(double white) : white_(static_cast<float>(white)) {
  bins_.reserve(kMostPatches);
  by_bin_.reserve(kMostPatches);
}

void BrightnessBins::Sort(const Readings& luma, const BrightnessAxis& axis) {
  axis_ = axis;
  bins_.resize(luma.size());
  by_bin_.resize(luma.size());
  PerBin<int> next{};
  for (size_t i = 0; i < luma.size(); ++i) {
    bins_[i] = axis.Bin(luma[i].picture.mean);
    if (bins_[i] + 1 < BrightnessAxis::kBins) ++next[bins_[i] + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (size_t i = 0; i < luma.size(); ++i) by_bin_[next[bins_[i]]++] = static_cast<int>(i);
}

// Video's black is 16 and its white 235. A sensor's few counts are clipped at neither.
bool BrightnessBins::NearClipping(int bin) const {
  constexpr float kDarkest = 32;
  constexpr float kBrightest = 224;
  if (IsSensor()) return false;
  const float level =
      (static_cast<float>(bin) + 0.5F) * static_cast<float>(1 << axis_.bin_bits) * 255 / white_;
  return level < kDarkest || level > kBrightest;
}

}  // namespace bilateral::denoise
