// Bins in floats: precise enough for the widest window, and for the sums of a guided filter.
#include <algorithm>
#include <cmath>
#include <vector>

#include "core/methods/levels/stages.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/levels/float_mixer.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

constexpr double kLeastWeight = 1e-20;

class FloatMixer : public Mixer {
 public:
  explicit FloatMixer(const HistogramPlan& plan)
      : guided_(plan.guided),
        radius_(plan.range.Radius()),
        unit_(std::ldexp(1.0F, plan.fraction_bits)),
        weight_(plan.range.weight),
        // Means of 16 bits lose one, which must be dropped, not rounded: the slice puts it back.
        rounding_(plan.guided && plan.fraction_bits < 0 ? -0.25F : 0) {
    for (const float tap : plan.range.weighted_diff) weighted_diff_.push_back(tap * unit_);
  }

  void FindOffsets(const BinPlanes& histograms, const NodeBins* bins, int vectors,
                   const OffsetPlanes& offsets, const BinPlanes& weights,
                   float* temp) const override {
    for (int i = 0; i < vectors; ++i) {
      const auto [wanted, smoothed] = bins[i];
      if (wanted.low > wanted.high) continue;
      const ptrdiff_t node = ptrdiff_t{i} * kFloatLanes;
      if (guided_) {
        Copy<2>(histograms, smoothed, wanted, node, temp);
        Means(temp, wanted, node, offsets, weights);
      } else {
        Copy<1>(histograms, smoothed, wanted, node, temp);
        Offsets(temp, wanted, node, offsets);
      }
    }
  }

 private:
  // Gathers the bins that `wanted` and the one after it reach. A table's terms may leave a count
  // below zero.
  template <int kSums>
  HWY_INLINE void Copy(const BinPlanes histograms, Span smoothed, Span wanted, ptrdiff_t node,
                       float* copy) const {
    const Span all = {wanted.low - radius_, wanted.high + radius_ + 1};
    const Span held = {std::max(all.low, smoothed.low), std::min(all.high, smoothed.high)};
    int k = all.low;
    const auto zeros_to = [&](int end) HWY_ATTR {
      for (; k < end; ++k) {
        for (int i = 0; i < kSums; ++i, copy += kFloatLanes) hn::Store(hn::Zero(kF32), kF32, copy);
      }
    };
    zeros_to(std::min(held.low, all.high + 1));
    for (ptrdiff_t at = (k - histograms.first_bin) * kSums * histograms.stride + node;
         k <= held.high; ++k, at += kSums * histograms.stride, copy += kSums * kFloatLanes) {
      hn::Store(hn::Max(hn::Load(kF32, histograms.first + at), hn::Zero(kF32)), kF32, copy);
      if (kSums > 1)
        hn::Store(hn::Load(kF32, histograms.first + at + histograms.stride), kF32,
                  copy + kFloatLanes);
    }
    zeros_to(all.high + 1);
  }

  // Two bins at a time, which share their loads.
  HWY_INLINE void Offsets(const float* copy, Span wanted, ptrdiff_t node,
                          const OffsetPlanes offsets) const {
    const int radius = radius_;
    const float* weights = weight_.data();
    const float* weighted_diffs = weighted_diff_.data();
    const float* centre = copy + radius * kFloatLanes;
    for (int k = wanted.low; k <= wanted.high; k += 2, centre += 2 * kFloatLanes) {
      F32 below[2] = {hn::Load(kF32, centre), hn::Load(kF32, centre + kFloatLanes)};
      F32 above[2] = {below[0], below[1]};
      F32 total[2];
      F32 weighted_diff[2];
#pragma GCC unroll 2
      for (int i = 0; i < 2; ++i) {
        total[i] = hn::MulAdd(below[i], hn::Set(kF32, weights[0]), Floats(kLeastWeight));
        weighted_diff[i] = hn::Zero(kF32);
      }
      for (int j = 1; j <= radius; ++j) {
        below[1] = below[0];
        below[0] = hn::Load(kF32, centre - j * kFloatLanes);
        above[0] = above[1];
        above[1] = hn::Load(kF32, centre + (j + 1) * kFloatLanes);
#pragma GCC unroll 2
        for (int i = 0; i < 2; ++i) {
          total[i] = hn::MulAdd(hn::Add(above[i], below[i]), hn::Set(kF32, weights[j]), total[i]);
          weighted_diff[i] = hn::MulAdd(hn::Sub(above[i], below[i]),
                                        hn::Set(kF32, weighted_diffs[j]), weighted_diff[i]);
        }
      }
#pragma GCC unroll 2
      for (int i = 0; i < 2; ++i)
        StoreRounded(hn::Div(weighted_diff[i], total[i]), offsets[k + i] + node);
    }
  }

  HWY_INLINE void Means(const float* copy, Span wanted, ptrdiff_t node, const OffsetPlanes offsets,
                        const BinPlanes totals) const {
    constexpr int kLevelFloats = 2 * kFloatLanes;
    const int radius = radius_;
    const float* weights = weight_.data();
    const F32 scale = hn::Set(kF32, unit_);
    const float* centre = copy + radius * kLevelFloats;
    for (int k = wanted.low; k <= wanted.high; k += 2, centre += 2 * kLevelFloats) {
      F32 sums[4];  // the weight and the values of one bin, then of the next
#pragma GCC unroll 4
      for (int i = 0; i < 4; ++i) {
        sums[i] = hn::Mul(hn::Load(kF32, centre + i * kFloatLanes), hn::Set(kF32, weights[0]));
      }
      for (int j = 1; j <= radius; ++j) {
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i) {
          const float* own = centre + i * kFloatLanes;
          const F32 both = hn::Add(hn::Load(kF32, own - j * kLevelFloats),
                                   hn::Load(kF32, own + j * kLevelFloats));
          sums[i] = hn::MulAdd(both, hn::Set(kF32, weights[j]), sums[i]);
        }
      }
#pragma GCC unroll 2
      for (int i = 0; i < 2; ++i) {
        const F32 mean = hn::Div(sums[2 * i + 1], hn::Max(sums[2 * i], Floats(kLeastWeight)));
        StoreRounded(hn::MulAdd(mean, scale, hn::Set(kF32, rounding_)), offsets[k + i] + node);
        if (totals.first != nullptr) hn::Store(sums[2 * i], kF32, totals[k + i] + node);
      }
    }
  }

  bool guided_;
  int radius_;
  float unit_;  // a count, as an offset
  std::vector<float> weight_;
  std::vector<float> weighted_diff_;
  float rounding_;
};

}  // namespace

std::unique_ptr<Mixer> NewFloatMixer(const HistogramPlan& plan) {
  return std::make_unique<FloatMixer>(plan);
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewFloatMixer);

std::unique_ptr<Mixer> MakeFloatMixer(const HistogramPlan& plan, SimdTarget target) {
  return BILATERAL_DISPATCH(NewFloatMixer, target)(plan);
}

}  // namespace bilateral
#endif  // HWY_ONCE
