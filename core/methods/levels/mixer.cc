// The range kernel on the nodes: from each one's histogram to an offset for each of its bins.
#include <algorithm>
#include <cmath>
#include <vector>

#include "core/methods/levels/stages.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/levels/mixer.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/native_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
#if BILATERAL_HAS_WORD_KERNELS
namespace {

// From one pair of bins to the four sums of another: the even bin's weight and weighted difference,
// then the odd one's. Each has a factor for the even bin and one for the odd.
class RangeTaps {
 public:
  void Set(int sum, int16_t even, int16_t odd) {
    for (int i = 0; i < kCopies; ++i) {
      words_[2 * (sum * kCopies + i)] = even;
      words_[2 * (sum * kCopies + i) + 1] = odd;
    }
  }

  HWY_INLINE void AddTo(const float* nodes, I32* sums) const {
#if BILATERAL_NEON
    const int16x8_t taps = vld1q_s16(words_);
    const int32x4_t pairs = hn::BitCast(kI32, hn::LoadU(kF32, nodes)).raw;
    const int16x4_t even = vmovn_s32(pairs);
    const int16x4_t odd = vshrn_n_s32(pairs, 16);
    sums[0] = I32(vmlal_laneq_s16(vmlal_laneq_s16(sums[0].raw, even, taps, 0), odd, taps, 1));
    sums[1] = I32(vmlal_laneq_s16(vmlal_laneq_s16(sums[1].raw, even, taps, 2), odd, taps, 3));
    sums[2] = I32(vmlal_laneq_s16(vmlal_laneq_s16(sums[2].raw, even, taps, 4), odd, taps, 5));
    sums[3] = I32(vmlal_laneq_s16(vmlal_laneq_s16(sums[3].raw, even, taps, 6), odd, taps, 7));
#else
    const I16 histograms = hn::BitCast(kI16, hn::LoadU(kF32, nodes));
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      sums[i] = Settled(AddWordPairs(histograms, hn::Load(kI16, words_ + i * kWordLanes), sums[i]));
    }
#endif
  }

 private:
  // NEON multiplies by one lane of a vector. Elsewhere, a whole vector in memory is the cheapest.
#if BILATERAL_NEON
  static constexpr int kCopies = 1;
#else
  static constexpr int kCopies = kFloatLanes;
#endif

  HWY_ALIGN int16_t words_[8 * kCopies] = {};
};

// Bins in 16 bits, two to a node's 32: half the work of floats.
class PairedMixer : public Mixer {
 public:
  explicit PairedMixer(const HistogramPlan& plan) : reach_((plan.range.Radius() + 1) / 2) {
    const BinKernel& kernel = plan.range;
    const float largest_diff =
        std::max(*std::max_element(kernel.weighted_diff.begin(), kernel.weighted_diff.end()), 1.0F);
    per_diff_ = std::ldexp(1 / largest_diff, -plan.fraction_bits);
    const auto word = [&](const std::vector<float>& values, int j, float scale) {
      const float value = std::abs(j) <= kernel.Radius() ? values[std::abs(j)] : 0;
      return static_cast<int16_t>(std::lround(value * scale * INT16_MAX));
    };
    const auto weighted_diff = [&](int j) {
      return word(kernel.weighted_diff, j, (j < 0 ? -1 : 1) / largest_diff);
    };
    for (int apart = -2 * reach_; apart <= 2 * reach_; apart += 2) {
      RangeTaps& taps = range_.emplace_back();
      for (int i = 0; i < 2; ++i) {
        const int j = apart - i;
        taps.Set(2 * i, word(kernel.weight, j, 1), word(kernel.weight, j + 1, 1));
        taps.Set(2 * i + 1, weighted_diff(j), weighted_diff(j + 1));
      }
    }
  }

  void FindOffsets(const BinPlanes& planes, const NodeBins* bins, int vectors,
                   const OffsetPlanes& offset_planes, const BinPlanes& /*weights*/,
                   float* /*temp*/) const override {
    const BinPlanes histograms = planes;
    const OffsetPlanes offsets = offset_planes;
    const F32 per_diff = hn::Set(kF32, per_diff_);
    const ptrdiff_t reach = reach_;
    const RangeTaps* centre = range_.data() + reach;
    const ptrdiff_t first_pair = histograms.first_bin / 2;
    const ptrdiff_t first_offset_pair = offsets.first_bin / 2;
    for (ptrdiff_t node = 0; node < ptrdiff_t{vectors} * kFloatLanes; node += kFloatLanes, ++bins) {
      const Span held = {bins->held.low >> 1, bins->held.high >> 1};
      // A pixel is in the nodes that it reads, so no other bin's offset is ever used.
      const Span pairs = {std::max(bins->wanted.low >> 1, held.low),
                          std::min(bins->wanted.high >> 1, held.high)};
      if (pairs.low > pairs.high) continue;
      // All three are relative to the pair whose offsets are being found.
      ptrdiff_t below = held.low - pairs.low;
      ptrdiff_t above = held.high - pairs.low;
      const float* own = histograms.first + (pairs.low - first_pair) * histograms.stride + node;
      int16_t* offset = offsets.first + (pairs.low - first_offset_pair) * 2 * offsets.stride + node;
      for (int left = pairs.Count(); left > 0;
           --left, --below, --above, own += histograms.stride, offset += 2 * offsets.stride) {
        const ptrdiff_t first = std::max(below, -reach);
        const float* source = own + first * histograms.stride;
        const RangeTaps* taps = centre + first;
        const RangeTaps* last = centre + std::min(above, reach);
        I32 sums[4] = {hn::Set(kI32, 1), hn::Zero(kI32), hn::Set(kI32, 1), hn::Zero(kI32)};
        do {
          taps->AddTo(source, sums);
          source += histograms.stride;
        } while (taps++ != last);
        const auto quotient = [&](int i) HWY_ATTR {
          const F32 divisor = hn::Mul(hn::ConvertTo(kF32, sums[2 * i]), per_diff);
          return RoundInRange(hn::Div(hn::ConvertTo(kF32, sums[2 * i + 1]), divisor));
        };
        StoreNarrowed(quotient(0), quotient(1), offset, offset + offsets.stride);
      }
    }
  }

 private:
  int reach_;  // of the range kernel, in pairs of bins
  float per_diff_;
  std::vector<RangeTaps> range_;
};

constexpr double kLeastWeight = 1e-20;

// Bins in floats: precise enough for the widest window, and for the sums of a guided filter.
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

std::unique_ptr<Mixer> NewMixer(const HistogramPlan& plan) {
  if (plan.paired) return std::make_unique<PairedMixer>(plan);
  return std::make_unique<FloatMixer>(plan);
}

#else

std::unique_ptr<Mixer> NewMixer(const HistogramPlan& /*plan*/) { return nullptr; }

#endif  // BILATERAL_HAS_WORD_KERNELS
}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewMixer);

std::unique_ptr<Mixer> MakeMixer(const HistogramPlan& plan, SimdTarget target) {
  return BILATERAL_DISPATCH(NewMixer, target)(plan);
}

}  // namespace bilateral
#endif  // HWY_ONCE
