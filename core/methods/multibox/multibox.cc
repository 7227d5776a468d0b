#include "core/methods/multibox/multibox.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/multibox/multibox.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/cells/component_filter-inl.h"
#include "core/methods/multibox/box_smoother-inl.h"
#include "core/range_weight-inl.h"
#include "core/simd/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// A sample is shared between the two bins around it. Each bin also sums its samples' offsets from
// its centre, so a flat area keeps its exact value. The boxes' histograms are added before the one
// division, not after it as in equation 8.
template <typename RangeWeight>
class BinExpansion : public NoMixing {
 public:
  BinExpansion(const ChannelSpec& spec, double step, const CellGrid& grid, RangeWeight weight)
      : lattice(EvenLattice(step, spec.Peak(), grid)), weight_(std::move(weight)) {
    lattice.gather = step;
    lattice.serve = spec.RangeReach() + step;
    lattice.cost = 7;
  }

  HWY_INLINE void Expand(Span units, F32 value, F32 valid, const Components& sums) const {
    const F32 per_step = Floats(1 / lattice.step);
    const F32 position = hn::Mul(value, per_step);
    F32 bin = Floats(units.low);
    for (int i = 0; i < units.Count(); ++i, bin = hn::Add(bin, Floats(1))) {
      const F32 offset = hn::Sub(position, bin);
      const F32 share = hn::Mul(Tent(offset), valid);
      sums.Add(2 * i, share);
      sums.Add(2 * i + 1, hn::Mul(share, offset));
    }
  }

  HWY_INLINE void Recombine(Span units, F32 value, const Smoothed& smoothed, F32& pull,
                            F32& weight) const {
    const F32 step = Floats(lattice.step);
    const F32 serve = Floats(lattice.serve);
    F32 distance = hn::Sub(Floats(units.low * lattice.step), value);
    for (int i = 0; i < units.Count(); ++i, distance = hn::Add(distance, step)) {
      const F32 range = hn::IfThenElseZero(hn::Lt(hn::Abs(distance), serve), weight_(distance));
      const F32 count = smoothed[2 * i];
      const F32 moment = hn::MulAdd(count, distance, hn::Mul(smoothed[2 * i + 1], step));
      pull = hn::MulAdd(range, moment, pull);
      weight = hn::MulAdd(range, count, weight);
    }
  }

  Lattice lattice;

 private:
  RangeWeight weight_;
};

}  // namespace

std::unique_ptr<BlockFilter> NewMultiboxFilter(const ChannelSpec& spec, double step,
                                               const BoxFit& fit) {
  const RangeKernel kernel = spec.range.BeforeSharing(step);
  return WithRangeWeight(kernel, spec.Peak(), [&](auto weight) HWY_ATTR {
    auto smoother = std::make_unique<BoxSmoother>(fit);
    BinExpansion expansion(spec, step, smoother->Grid(), std::move(weight));
    return MakeComponentFilter(Method::kMultibox, spec, std::move(smoother), std::move(expansion));
  });
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewMultiboxFilter);

double BinStep(const ChannelSpec& spec, int bins) {
  const double sigmas = spec.range.shape == RangeShape::kGaussian ? 0.7 : 0.3;
  const double step = bins > 0 ? static_cast<double>(spec.Peak()) / std::max(bins - 1, 1)
                               : spec.range.sigma * sigmas * spec.ByQuality(1.4, 1.0, 0.5);
  return ExactInFloats(std::clamp<double>(step, 1, spec.Peak()));
}

std::unique_ptr<BlockFilter> MakeMultiboxFilter(const ChannelSpec& spec, int bins, int boxes) {
  return BILATERAL_DISPATCH(NewMultiboxFilter, spec.target)(spec, BinStep(spec, bins),
                                                            FitBoxes(spec, boxes));
}

}  // namespace bilateral
#endif  // HWY_ONCE
