// Bins in floats: precise enough for the widest window, and for the sums of a guided filter.
#include <algorithm>
#include <cmath>
#include <vector>

#include "core/methods/cells/smoother.h"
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
  FloatMixer(const LevelPlan& plan, SimdTarget target)
      : smoother_(MakeSeparableSmoother(plan.spatial, plan.Cell(), target)),
        guided_(plan.guided),
        levels_(plan.scale.levels),
        radius_(plan.range.Radius()),
        unit_(std::ldexp(1.0F, plan.fraction_bits)),
        weight_(plan.range.weight),
        // Means of 16 bits lose one, which must be dropped, not rounded: the slice puts it back.
        offset_(plan.guided && plan.fraction_bits < 0 ? -0.25F : 0) {
    for (const float tap : plan.range.pull) pull_.push_back(tap * unit_);
  }

  size_t TempFloats(Size nodes) const override {
    return std::max(smoother_->TempFloats(nodes),
                    size_t{2} * kFloatLanes * (levels_ + 2 * radius_ + 2));
  }

  void Smooth(const BinPlanes& bins, Span levels, Size nodes, float* temp) const override {
    for (float* plane = bins[levels.low]; plane < bins[levels.high + 1]; plane += bins.stride) {
      smoother_->Run(plane, nodes, temp);
    }
  }

  void FindMoves(const BinPlanes& bins, const NodeLevels* levels, int vectors,
                 const MovePlanes& moves, const BinPlanes& weights, float* temp) const override {
    for (int i = 0; i < vectors; ++i) {
      const auto [wanted, smoothed] = levels[i];
      if (wanted.low > wanted.high) continue;
      const ptrdiff_t node = ptrdiff_t{i} * kFloatLanes;
      if (guided_) {
        Copy<2>(bins, smoothed, wanted, node, temp);
        Means(temp, wanted, node, moves, weights);
      } else {
        Copy<1>(bins, smoothed, wanted, node, temp);
        Moves(temp, wanted, node, moves);
      }
    }
  }

 private:
  // Gathers the levels that `wanted` and the one after it reach. A table's terms may leave a count
  // below zero.
  template <int kSums>
  HWY_INLINE void Copy(const BinPlanes bins, Span smoothed, Span wanted, ptrdiff_t node,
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
    for (ptrdiff_t at = (k - bins.first_level) * kSums * bins.stride + node; k <= held.high;
         ++k, at += kSums * bins.stride, copy += kSums * kFloatLanes) {
      hn::Store(hn::Max(hn::Load(kF32, bins.first + at), hn::Zero(kF32)), kF32, copy);
      if (kSums > 1)
        hn::Store(hn::Load(kF32, bins.first + at + bins.stride), kF32, copy + kFloatLanes);
    }
    zeros_to(all.high + 1);
  }

  // Two levels at a time, which share their loads.
  HWY_INLINE void Moves(const float* copy, Span wanted, ptrdiff_t node,
                        const MovePlanes moves) const {
    const int radius = radius_;
    const float* weights = weight_.data();
    const float* pulls = pull_.data();
    const float* centre = copy + radius * kFloatLanes;
    for (int k = wanted.low; k <= wanted.high; k += 2, centre += 2 * kFloatLanes) {
      F32 below[2] = {hn::Load(kF32, centre), hn::Load(kF32, centre + kFloatLanes)};
      F32 above[2] = {below[0], below[1]};
      F32 total[2];
      F32 pull[2];
#pragma GCC unroll 2
      for (int i = 0; i < 2; ++i) {
        total[i] = hn::MulAdd(below[i], hn::Set(kF32, weights[0]), Floats(kLeastWeight));
        pull[i] = hn::Zero(kF32);
      }
      for (int j = 1; j <= radius; ++j) {
        below[1] = below[0];
        below[0] = hn::Load(kF32, centre - j * kFloatLanes);
        above[0] = above[1];
        above[1] = hn::Load(kF32, centre + (j + 1) * kFloatLanes);
#pragma GCC unroll 2
        for (int i = 0; i < 2; ++i) {
          total[i] = hn::MulAdd(hn::Add(above[i], below[i]), hn::Set(kF32, weights[j]), total[i]);
          pull[i] = hn::MulAdd(hn::Sub(above[i], below[i]), hn::Set(kF32, pulls[j]), pull[i]);
        }
      }
#pragma GCC unroll 2
      for (int i = 0; i < 2; ++i) StoreRounded(hn::Div(pull[i], total[i]), moves[k + i] + node);
    }
  }

  HWY_INLINE void Means(const float* copy, Span wanted, ptrdiff_t node, const MovePlanes moves,
                        const BinPlanes totals) const {
    constexpr int kLevelFloats = 2 * kFloatLanes;
    const int radius = radius_;
    const float* weights = weight_.data();
    const F32 scale = hn::Set(kF32, unit_);
    const float* centre = copy + radius * kLevelFloats;
    for (int k = wanted.low; k <= wanted.high; k += 2, centre += 2 * kLevelFloats) {
      F32 sums[4];  // the weight and the values of one level, then of the next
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
        StoreRounded(hn::MulAdd(mean, scale, hn::Set(kF32, offset_)), moves[k + i] + node);
        if (totals.first != nullptr) hn::Store(sums[2 * i], kF32, totals[k + i] + node);
      }
    }
  }

  std::unique_ptr<Smoother> smoother_;
  bool guided_;
  int levels_;
  int radius_;
  float unit_;  // a count, as a move
  std::vector<float> weight_;
  std::vector<float> pull_;
  float offset_;
};

}  // namespace

std::unique_ptr<Mixer> NewFloatMixer(const LevelPlan& plan, SimdTarget target) {
  return std::make_unique<FloatMixer>(plan, target);
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewFloatMixer);

std::unique_ptr<Mixer> MakeFloatMixer(const LevelPlan& plan, SimdTarget target) {
  return BILATERAL_DISPATCH(NewFloatMixer, target)(plan, target);
}

}  // namespace bilateral
#endif  // HWY_ONCE
