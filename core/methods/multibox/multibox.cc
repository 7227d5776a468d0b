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

  template <typename R>
  HWY_INLINE void Expand(Span units, const R& value, const R& valid, const Components& sums) const {
    const R position = value * Floats(1 / lattice.step);
    F32 bin = Floats(units.low);
    for (int i = 0; i < units.Count(); ++i, bin = hn::Add(bin, Floats(1))) {
      const R offset = position - bin;
      const R share = Tent(offset) * valid;
      sums.Add(2 * i, share);
      sums.Add(2 * i + 1, share * offset);
    }
  }

  template <typename R>
  HWY_INLINE void Recombine(Span units, const R& value, const Smoothed<R>& smoothed, R& pull,
                            R& weight) const {
    const F32 step = Floats(lattice.step);
    const F32 serve = Floats(lattice.serve);
    R above_bin = value - Floats(units.low * lattice.step);
    for (int i = 0; i < units.Count(); ++i, above_bin = above_bin - step) {
      const R range = IfNearer(above_bin, serve, above_bin.Map(weight_));
      const R count = smoothed[2 * i];
      pull = MulAdd(range, NegMulAdd(count, above_bin, smoothed[2 * i + 1] * step), pull);
      weight = MulAdd(range, count, weight);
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
