// Bins in 16 bits, two to a node's 32: half the work of floats.
#include <algorithm>
#include <cmath>
#include <vector>

#include "core/methods/cells/smoother.h"
#include "core/methods/levels/stages.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/levels/paired_mixer.cc"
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
      sums[i] = Settled(
          hn::Add(sums[i], DotWordPairs(histograms, hn::Load(kI16, words_ + i * kWordLanes))));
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

}  // namespace

std::unique_ptr<Mixer> NewPairedMixer(const HistogramPlan& plan) {
  return std::make_unique<PairedMixer>(plan);
}

#else

std::unique_ptr<Mixer> NewPairedMixer(const HistogramPlan& /*plan*/) { return nullptr; }

#endif  // BILATERAL_HAS_WORD_KERNELS
}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewPairedMixer);

std::unique_ptr<Mixer> MakePairedMixer(const HistogramPlan& plan, SimdTarget target) {
  return BILATERAL_DISPATCH(NewPairedMixer, target)(plan);
}

}  // namespace bilateral
#endif  // HWY_ONCE
