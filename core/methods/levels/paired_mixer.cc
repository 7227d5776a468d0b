// Bins in 16 bits, two levels to a node's 32: half the work of floats.
#include <algorithm>
#include <cmath>
#include <vector>

#include "core/methods/cells/separable_terms.h"
#include "core/methods/levels/stages.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/levels/paired_mixer.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/methods/cells/word_convolution-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
#if BILATERAL_HAS_WORD_KERNELS
namespace {

// From one pair of levels to the four sums of another: the even level's weight and pull, then the
// odd one's. Each has a factor for the even bin and one for the odd.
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
    const int32x4_t pairs = hn::BitCast(kI32, LoadNodes(nodes)).raw;
    const int16x4_t even = vmovn_s32(pairs);
    const int16x4_t odd = vshrn_n_s32(pairs, 16);
    sums[0] = I32(vmlal_laneq_s16(vmlal_laneq_s16(sums[0].raw, even, taps, 0), odd, taps, 1));
    sums[1] = I32(vmlal_laneq_s16(vmlal_laneq_s16(sums[1].raw, even, taps, 2), odd, taps, 3));
    sums[2] = I32(vmlal_laneq_s16(vmlal_laneq_s16(sums[2].raw, even, taps, 4), odd, taps, 5));
    sums[3] = I32(vmlal_laneq_s16(vmlal_laneq_s16(sums[3].raw, even, taps, 6), odd, taps, 7));
#else
    const I16 bins = LoadNodes(nodes);
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      sums[i] =
          Settled(hn::Add(sums[i], DotWordPairs(bins, hn::Load(kI16, words_ + i * kWordLanes))));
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

template <bool kAdds>
auto ConvolverFor(const std::vector<int16_t>& taps) {
  if (taps.size() == 2) return Convolve<float, 1, kAdds>;
  if (taps.size() == 3) return Convolve<float, 2, kAdds>;
  if (taps.size() == 4) return Convolve<float, 3, kAdds>;
  return taps.size() == 5 ? Convolve<float, 4, kAdds> : Convolve<float, -1, kAdds>;
}

class PairedMixer : public Mixer {
 public:
  explicit PairedMixer(const LevelPlan& plan)
      : radius_(plan.radius), reach_((plan.range.Radius() + 1) / 2) {
    // No sum, of any pass or of any number of terms, exceeds a full bin.
    const std::vector<SeparableTerm> terms = SeparableTerms(plan.spatial);
    double most = 0;
    for (const SeparableTerm& term : terms) {
      most += Magnitude(term.down) * Magnitude(term.across);
    }
    for (const SeparableTerm& term : terms) {
      const double down = Magnitude(term.down);
      terms_.push_back({FixedTaps(term.down, 1 / down), FixedTaps(term.across, down / most)});
    }

    const LevelKernel& kernel = plan.range;
    const float largest_pull =
        std::max(*std::max_element(kernel.pull.begin(), kernel.pull.end()), 1.0F);
    per_pull_ = std::ldexp(1 / largest_pull, -plan.fraction_bits);
    const auto word = [&](const std::vector<float>& values, int j, float scale) {
      const float value = std::abs(j) <= kernel.Radius() ? values[std::abs(j)] : 0;
      return static_cast<int16_t>(std::lround(value * scale * INT16_MAX));
    };
    const auto pull = [&](int j) { return word(kernel.pull, j, (j < 0 ? -1 : 1) / largest_pull); };
    for (int offset = -2 * reach_; offset <= 2 * reach_; offset += 2) {
      RangeTaps& taps = range_.emplace_back();
      for (int i = 0; i < 2; ++i) {
        const int j = offset - i;
        taps.Set(2 * i, word(kernel.weight, j, 1), word(kernel.weight, j + 1, 1));
        taps.Set(2 * i + 1, pull(j), pull(j + 1));
      }
    }
  }

  size_t TempFloats(Size nodes) const override {
    return Padded(nodes) * (terms_.size() > 1 ? 2 : 1);
  }

  void Smooth(const BinPlanes& bins, Span levels, Size nodes, float* temp) const override {
    const ptrdiff_t count = ptrdiff_t{nodes.width} * (nodes.height - 2 * radius_.height);
    for (float* plane = bins[levels.low]; plane <= bins[levels.high]; plane += bins.stride) {
      const float* so_far = nullptr;
      for (const Term& term : terms_) {
        const bool last = &term == &terms_.back();
        float* out = last ? plane : temp + Padded(nodes);
        ConvolverFor<false>(term.down)(plane, nodes.width, term.down, nullptr, 0, temp, count);
        const auto across =
            so_far ? ConvolverFor<true>(term.across) : ConvolverFor<false>(term.across);
        across(temp, 1, term.across, so_far, last ? 0 : INT16_MIN, out, count - 2 * radius_.width);
        so_far = out;
      }
    }
  }

  void FindMoves(const BinPlanes& planes, const NodeLevels* levels, int vectors,
                 const MovePlanes& move_planes, const BinPlanes& /*weights*/,
                 float* /*temp*/) const override {
    const BinPlanes bins = planes;
    const MovePlanes moves = move_planes;
    const F32 per_pull = hn::Set(kF32, per_pull_);
    const ptrdiff_t reach = reach_;
    const RangeTaps* centre = range_.data() + reach;
    const ptrdiff_t first_pair = bins.first_level / 2;
    const ptrdiff_t first_moved_pair = moves.first_level / 2;
    for (ptrdiff_t node = 0; node < ptrdiff_t{vectors} * kFloatLanes;
         node += kFloatLanes, ++levels) {
      const Span held = {levels->held.low >> 1, levels->held.high >> 1};
      // A pixel is in the nodes that it reads, so no other level's move is ever used.
      const Span pairs = {std::max(levels->wanted.low >> 1, held.low),
                          std::min(levels->wanted.high >> 1, held.high)};
      if (pairs.low > pairs.high) continue;
      // All three are relative to the pair whose moves are being found.
      ptrdiff_t below = held.low - pairs.low;
      ptrdiff_t above = held.high - pairs.low;
      const float* own = bins.first + (pairs.low - first_pair) * bins.stride + node;
      int16_t* move = moves.first + (pairs.low - first_moved_pair) * 2 * moves.stride + node;
      for (int left = pairs.Count(); left > 0;
           --left, --below, --above, own += bins.stride, move += 2 * moves.stride) {
        const ptrdiff_t first = std::max(below, -reach);
        const float* source = own + first * bins.stride;
        const RangeTaps* taps = centre + first;
        const RangeTaps* last = centre + std::min(above, reach);
        I32 sums[4] = {hn::Set(kI32, 1), hn::Zero(kI32), hn::Set(kI32, 1), hn::Zero(kI32)};
        do {
          taps->AddTo(source, sums);
          source += bins.stride;
        } while (taps++ != last);
        const auto quotient = [&](int i) HWY_ATTR {
          const F32 divisor = hn::Mul(hn::ConvertTo(kF32, sums[2 * i]), per_pull);
          return RoundInRange(hn::Div(hn::ConvertTo(kF32, sums[2 * i + 1]), divisor));
        };
        StoreNarrowed(quotient(0), quotient(1), move, move + moves.stride);
      }
    }
  }

 private:
  struct Term {
    std::vector<int16_t> down;
    std::vector<int16_t> across;
  };

  static size_t Padded(Size nodes) { return RoundUp<size_t>(nodes.Area(), kFloatLanes); }

  Size radius_;
  int reach_;  // of the range kernel, in pairs of levels
  float per_pull_;
  std::vector<Term> terms_;
  std::vector<RangeTaps> range_;
};

}  // namespace

std::unique_ptr<Mixer> NewPairedMixer(const LevelPlan& plan) {
  return std::make_unique<PairedMixer>(plan);
}

#else

std::unique_ptr<Mixer> NewPairedMixer(const LevelPlan& /*plan*/) { return nullptr; }

#endif  // BILATERAL_HAS_WORD_KERNELS
}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewPairedMixer);

std::unique_ptr<Mixer> MakePairedMixer(const LevelPlan& plan, SimdTarget target) {
  return BILATERAL_DISPATCH(NewPairedMixer, target)(plan);
}

}  // namespace bilateral
#endif  // HWY_ONCE
