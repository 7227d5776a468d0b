#include "core/methods/multibox/multibox.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/multibox/multibox.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/methods/cells/component_filter-inl.h"
#include "core/methods/multibox/box_smoother-inl.h"
#include "core/methods/range_weight-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// The range kernel at distances in bins, and exactly 0 from `reach` on.
class TabulatedBinWeight {
 public:
  TabulatedBinWeight(const RangeKernel& kernel, int peak, double step, double reach)
      : weight_(kernel, peak), step_(static_cast<float>(step)), reach_(static_cast<float>(reach)) {}

  static constexpr double kCost = TabulatedWeight::kCost + 4;
  HWY_INLINE F32 operator()(F32 bins) const {
    return hn::IfThenElseZero(hn::Lt(hn::Abs(bins), hn::Set(kF32, reach_)),
                              weight_(hn::Mul(bins, hn::Set(kF32, step_))));
  }

 private:
  TabulatedWeight weight_;
  float step_;
  float reach_;
};

// The same for a Gaussian, up to a factor. A logarithm written straight into a float's bits is off
// by a ripple of 3% with a period of an octave. Two, half an octave apart, leave 0.8%.
class GaussianBinWeight {
 public:
  GaussianBinWeight(const RangeKernel& kernel, int /*peak*/, double step, double reach)
      : falloff_(static_cast<float>(-0.5 / std::log(2.0) * Square(step / kernel.sigma) * kOctave)),
        // Floats hold 126 octaves below 1.
        limit_(static_cast<float>(std::min(Square(reach), -120.0 * kOctave / falloff_))) {}

  static constexpr double kCost = 7;
  HWY_INLINE F32 operator()(F32 bins) const {
    const F32 squared = hn::Mul(bins, bins);
    const I32 bits =
        TruncateInRange(hn::MulAdd(squared, hn::Set(kF32, falloff_), Floats(127.0 * kOctave)));
    const F32 later = hn::BitCast(kF32, hn::Sub(bits, hn::Set(kI32, kOctave / 2)));
    return hn::IfThenElseZero(hn::Lt(squared, hn::Set(kF32, limit_)),
                              hn::MulAdd(later, Floats(std::sqrt(2.0)), hn::BitCast(kF32, bits)));
  }

 private:
  static constexpr int kOctave = 1 << 23;
  float falloff_;
  float limit_;
};

// A sample is shared between the two bins around it. Each bin also sums its samples' offsets from
// its centre, so a flat area keeps its exact value. The boxes' histograms are added before the one
// division, not after it as in equation 8.
template <typename RangeWeight>
class BinExpansion : public NoMixing {
 public:
  BinExpansion(const ChannelSpec& spec, double step, const CellGrid& grid)
      : lattice(EvenLattice(step, spec.Peak(), grid)),
        weight_(spec.range.BeforeSharing(step), spec.Peak(), step, spec.RangeReach() / step + 1),
        per_step_(static_cast<float>(1 / step)) {
    lattice.counts_per_diff = step;
    lattice.gather = step;
    // A count more than the weights reach, whichever way their distances are rounded.
    lattice.serve = spec.RangeReach() + step + 1;
    lattice.cost = 3.5 + RangeWeight::kCost / 2;
  }

  template <typename R>
  HWY_INLINE void Expand(Span units, const R& value, const R& valid, const Components& sums) const {
    const R position = value * hn::Set(kF32, per_step_);
    F32 bin = Floats(units.low);
    for (int i = 0; i < units.Count(); ++i, bin = hn::Add(bin, Floats(1))) {
      const R offset = position - bin;
      const R share = Tent(offset) * valid;
      sums.Add(2 * i, share);
      sums.Add(2 * i + 1, share * offset);
    }
  }

  template <typename R>
  HWY_INLINE void Recombine(Span units, const R& value, const Smoothed<R>& smoothed,
                            R& weighted_diff, R& weight) const {
    const R position = value * hn::Set(kF32, per_step_);
    F32 bin = Floats(units.low);
    for (int i = 0; i < units.Count(); ++i, bin = hn::Add(bin, Floats(1))) {
      const R above_bin = position - bin;
      const R range = above_bin.Map(weight_);
      const R count = smoothed[2 * i];
      weighted_diff =
          MulAdd(range, NegMulAdd(count, above_bin, smoothed[2 * i + 1]), weighted_diff);
      weight = MulAdd(range, count, weight);
    }
  }

  Lattice lattice;

 private:
  RangeWeight weight_;
  float per_step_;
};

}  // namespace

std::unique_ptr<BlockFilter> NewMultiboxFilter(const ChannelSpec& spec, double step,
                                               const BoxFit& fit) {
  const auto smoother = std::make_shared<BoxSmoother>(fit);
  if (spec.range.shape == RangeShape::kGaussian) {
    return MakeComponentFilter(Method::kMultibox, spec, smoother,
                               BinExpansion<GaussianBinWeight>(spec, step, smoother->Grid()));
  }
  return MakeComponentFilter(Method::kMultibox, spec, smoother,
                             BinExpansion<TabulatedBinWeight>(spec, step, smoother->Grid()));
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewMultiboxFilter);

double BinStep(const ChannelSpec& spec, int bins) {
  // In range sigmas. Sharing between bins blurs the range kernel, which only a Gaussian can make up
  // for. tests/core/plan/accuracy_test.cc holds these to the accuracy that the manual states.
  constexpr double kGaussianStep = 0.8;
  constexpr double kOtherStep = 0.3;
  const double sigmas = spec.range.shape == RangeShape::kGaussian ? kGaussianStep : kOtherStep;
  const double step = bins > 0 ? static_cast<double>(spec.Peak()) / std::max(bins - 1, 1)
                               : spec.range.sigma * sigmas * spec.ByQuality(1.25, 1.0, 0.44);
  return ExactInFloats(std::clamp<double>(step, 1, spec.Peak()));
}

std::unique_ptr<BlockFilter> MakeMultiboxFilter(const ChannelSpec& spec, int bins, int boxes) {
  return BILATERAL_DISPATCH(NewMultiboxFilter, spec.target)(spec, BinStep(spec, bins),
                                                            FitBoxes(spec, boxes));
}

}  // namespace bilateral
#endif  // HWY_ONCE
