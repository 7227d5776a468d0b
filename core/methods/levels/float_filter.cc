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
    lattice.cost = 8;
  }

  HWY_INLINE void Expand(Span units, F32 value, F32 valid, const Components& sums) const {
    const F32 gather = Floats(lattice.gather);
    const F32 per_gather = Floats(1 / lattice.gather);
    const F32 step = Floats(lattice.step);
    F32 distance = hn::Sub(value, Floats(units.low * lattice.step));
    for (int i = 0; i < units.Count(); ++i, distance = hn::Sub(distance, step)) {
      const F32 weight =
          hn::IfThenElseZero(hn::Lt(hn::Abs(distance), gather), hn::Mul(weight_(distance), valid));
      sums.Add(2 * i, weight);
      sums.Add(2 * i + 1, hn::Mul(weight, hn::Mul(distance, per_gather)));
    }
  }

  HWY_INLINE void Recombine(Span units, F32 value, const Smoothed& smoothed, F32& pull,
                            F32& weight) const {
    const F32 gather = Floats(lattice.gather);
    const F32 step = Floats(lattice.step);
    F32 distance = hn::Sub(value, Floats(units.low * lattice.step));
    for (int i = 0; i < units.Count(); ++i, distance = hn::Sub(distance, step)) {
      const F32 share = hn::Sub(step, hn::Abs(distance));
      const F32 total = smoothed[2 * i];
      const auto used = hn::Gt(hn::Min(share, total), hn::Zero(kF32));
      if (hn::AllFalse(kF32, used)) continue;
      const F32 shift = hn::MulSub(hn::Div(smoothed[2 * i + 1], total), gather, distance);
      pull = hn::Add(pull, hn::IfThenElseZero(used, hn::Mul(share, shift)));
      weight = hn::Add(weight, hn::IfThenElseZero(used, share));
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
