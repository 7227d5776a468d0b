#include "core/methods/levels/bin_steps.h"
#include "core/methods/levels/levels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/levels/paper_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/methods/cells/component_filter-inl.h"
#include "core/methods/range_weight-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// No sample is shared here, so the longest step for histograms leaves room for the cells' error.
int PaperStep(const ChannelSpec& spec) { return static_cast<int>(LongestStep(spec)); }

// For each level, the range weight and the weighted distance from the level (equation 2).
template <typename RangeWeight>
class LevelExpansion : public NoMixing {
 public:
  LevelExpansion(const ChannelSpec& spec, const CellGrid& grid, RangeWeight weight)
      : lattice(EvenLattice(PaperStep(spec), spec.Peak(), grid)), weight_(std::move(weight)) {
    lattice.serve = lattice.step;
    lattice.gather = std::floor(spec.RangeReach()) + lattice.step;
    lattice.cost = 2.5 + RangeWeight::kCost / 2;
    gather_ = static_cast<float>(lattice.gather);
    per_gather_ = static_cast<float>(1 / lattice.gather);
  }

  template <typename R>
  HWY_INLINE void Expand(Span units, const R& value, const R& valid, const Components& sums) const {
    const F32 gather = hn::Set(kF32, gather_);
    const F32 per_gather = hn::Set(kF32, per_gather_);
    const F32 step = hn::Set(kF32, step_);
    R distance = value - hn::Set(kF32, static_cast<float>(units.low) * step_);
    for (int i = 0; i < units.Count(); ++i, distance = distance - step) {
      const R weight = IfNearer(distance, gather, distance.Map(weight_) * valid);
      sums.Add(2 * i, weight);
      sums.Add(2 * i + 1, weight * (distance * per_gather));
    }
  }

  template <typename R>
  HWY_INLINE void Recombine(Span units, const R& value, const Smoothed<R>& smoothed,
                            R& weighted_diff, R& weight) const {
    const F32 gather = hn::Set(kF32, gather_);
    const F32 step = hn::Set(kF32, step_);
    const F32 per_step = hn::Set(kF32, per_step_);
    const auto positive = [](F32 total) HWY_ATTR { return hn::Max(total, Floats(1e-20)); };
    R distance = value - hn::Set(kF32, static_cast<float>(units.low) * step_);
    for (int i = 0; i < units.Count(); ++i, distance = distance - step) {
      const R share = IfNearer(distance, step, Tent(distance * per_step));
      if (hn::AllTrue(kF32, hn::Eq(share.Max(), hn::Zero(kF32)))) continue;
      const R mean = smoothed[2 * i + 1] / smoothed[2 * i].Map(positive);
      weighted_diff = MulAdd(share, mean * gather - distance, weighted_diff);
      weight = weight + share;
    }
  }

  Lattice lattice;

 private:
  RangeWeight weight_;
  // The lattice's, ready for vectors.
  float step_ = static_cast<float>(lattice.step);
  float per_step_ = static_cast<float>(1 / lattice.step);
  float gather_;
  float per_gather_;
};

}  // namespace

std::unique_ptr<BlockFilter> NewPaperLevelsFilter(const ChannelSpec& spec) {
  return WithRangeWeight(spec.range, spec.Peak(), [&](auto weight) HWY_ATTR {
    std::unique_ptr<Smoother> smoother = MakeSmoother(spec);
    LevelExpansion expansion(spec, smoother->Grid(), std::move(weight));
    return MakeComponentFilter(Method::kLevels, spec, std::move(smoother), std::move(expansion));
  });
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewPaperLevelsFilter);

std::unique_ptr<BlockFilter> MakePaperLevelsFilter(const ChannelSpec& spec) {
  return BILATERAL_DISPATCH(NewPaperLevelsFilter, spec.target)(spec);
}

}  // namespace bilateral
#endif  // HWY_ONCE
