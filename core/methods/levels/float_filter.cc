#include "core/methods/levels/levels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/levels/float_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/cells/component_filter-inl.h"
#include "core/range_weight-inl.h"
#include "core/simd/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// For each level, the range weight and the weighted distance from the level (equation 2).
template <typename RangeWeight>
class LevelExpansion : public NoMixing {
 public:
  LevelExpansion(const ChannelSpec& spec, const CellGrid& grid, RangeWeight weight)
      : lattice(EvenLattice(LevelStep(spec), spec.Peak(), grid)), weight_(std::move(weight)) {
    lattice.serve = lattice.step;
    lattice.gather = std::floor(spec.RangeReach()) + lattice.step;
    lattice.cost = 2.5 + RangeWeight::kCost / 2;
  }

  template <typename R>
  HWY_INLINE void Expand(Span units, const R& value, const R& valid, const Components& sums) const {
    const F32 gather = Floats(lattice.gather);
    const F32 per_gather = Floats(1 / lattice.gather);
    const F32 step = Floats(lattice.step);
    R distance = value - Floats(units.low * lattice.step);
    for (int i = 0; i < units.Count(); ++i, distance = distance - step) {
      const R weight = IfNearer(distance, gather, distance.Map(weight_) * valid);
      sums.Add(2 * i, weight);
      sums.Add(2 * i + 1, weight * (distance * per_gather));
    }
  }

  template <typename R>
  HWY_INLINE void Recombine(Span units, const R& value, const Smoothed<R>& smoothed, R& pull,
                            R& weight) const {
    const F32 gather = Floats(lattice.gather);
    const F32 step = Floats(lattice.step);
    const F32 per_step = Floats(1 / lattice.step);
    const auto positive = [](F32 total) HWY_ATTR { return hn::Max(total, Floats(1e-20)); };
    R distance = value - Floats(units.low * lattice.step);
    for (int i = 0; i < units.Count(); ++i, distance = distance - step) {
      const R share = IfNearer(distance, step, Tent(distance * per_step));
      if (hn::AllTrue(kF32, hn::Eq(share.Max(), hn::Zero(kF32)))) continue;
      const R mean = smoothed[2 * i + 1] / smoothed[2 * i].Map(positive);
      pull = MulAdd(share, mean * gather - distance, pull);
      weight = weight + share;
    }
  }

  Lattice lattice;

 private:
  RangeWeight weight_;
};

}  // namespace

std::unique_ptr<BlockFilter> NewFloatLevelsFilter(const ChannelSpec& spec) {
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

HWY_EXPORT(NewFloatLevelsFilter);

std::unique_ptr<BlockFilter> MakeFloatLevelsFilter(const ChannelSpec& spec) {
  return BILATERAL_DISPATCH(NewFloatLevelsFilter, spec.target)(spec);
}

}  // namespace bilateral
#endif  // HWY_ONCE
