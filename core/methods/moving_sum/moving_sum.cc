#include "core/methods/moving_sum/moving_sum.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/moving_sum/moving_sum.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/methods/cells/component_filter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

constexpr int kPasses = 3;

// Matches the variance, which fits three sums better than equation 13 does.
FractionalBox BoxOfVariance(double variance) {
  const auto whole = [](int radius) { return radius * (radius + 1) / 3.0; };
  int radius = 0;
  while (whole(radius + 1) <= variance) ++radius;
  return {radius, (radius + 0.5) * (variance - whole(radius)) / (Square(radius + 1) - variance)};
}

// Slices of the volume, a batch at a time: the count of samples at each intensity, and their sum.
class SliceExpansion {
 public:
  SliceExpansion(const ChannelSpec& spec, const CellGrid& grid)
      : length_(spec.quality == Quality::kHigh ? kLongestSum : kShortestSum),
        centred_(spec.Peak()) {
    // The slices lie so that whole boxes give the sigma, with the sharing on the way in and out,
    // which has a variance of 1 / 6 each time. Finer than 1 / 16 count, no two values mix anyway.
    const double variance = kPasses * (Square(length_) - 1) / 12 + 2.0 / 6;
    const double step = ExactInFloats(std::max(spec.range.sigma / std::sqrt(variance), 1.0 / 16));
    lattice = EvenLattice(step, spec.Peak(), grid);
    lattice.batch = std::min(kLargestBatch, lattice.units);
    lattice.margin_units = kPasses * (length_ / 2);
    lattice.serve = step;
    lattice.gather = (lattice.margin_units + 1) * step;
    lattice.cost = 6;
    lattice.counts_per_diff = centred_.Counts();
    lattice.units_per_count = static_cast<float>(1 / step);
  }

  template <typename R>
  HWY_INLINE void Expand(Span units, const R& value, const R& valid, const Components& sums) const {
    const R centred = centred_(value) * valid;
    const R position = value * hn::Set(kF32, lattice.units_per_count);
    const int first = units.low - lattice.margin_units;
    const Span slices = UnitsAround(position, {first, units.high + lattice.margin_units});
    for (int k = slices.low; k <= slices.high; ++k) {
      const R share = Tent(position - Floats(k));
      sums.Add(2 * (k - first), share * valid);
      sums.Add(2 * (k - first) + 1, share * centred);
    }
  }

  // The moving sums along intensity.
  void Mix(Span units, const Components& planes, size_t count) const {
    if (length_ == kLongestSum) return SumAlongSlices<kLongestSum>(units, planes, count);
    SumAlongSlices<kShortestSum>(units, planes, count);
  }

  template <typename R>
  HWY_INLINE void Recombine(Span units, const R& value, const Smoothed<R>& smoothed,
                            R& weighted_diff, R& weight) const {
    const R centred = centred_(value);
    const R position = value * hn::Set(kF32, lattice.units_per_count);
    const Span slices = UnitsAround(position, units);
    for (int k = slices.low; k <= slices.high; ++k) {
      const R share = Tent(position - Floats(k));
      const R count = smoothed[2 * (k - units.low)];
      const R moment = NegMulAdd(centred, count, smoothed[2 * (k - units.low) + 1]);
      weighted_diff = MulAdd(share, moment, weighted_diff);
      weight = MulAdd(share, count, weight);
    }
  }

  Lattice lattice;

 private:
  static constexpr int kLargestBatch = 24;
  static constexpr int kShortestSum = 3;
  static constexpr int kLongestSum = 5;

  // The three sums follow each other through the slices. Sums this short are cheaper to add up
  // afresh than by their recurrence, and then do not depend on the first slice.
  template <int kLength>
  void SumAlongSlices(Span units, const Components planes, size_t count) const {
    const F32 to_mean = Floats(1.0 / kLength / kLength / kLength);
    const int delay = 2 * lattice.margin_units;
    const int slices = units.Count() + delay;
    for (int component = 0; component < 2; ++component) {
      for (size_t at = 0; at < count; at += kFloatLanes) {
        Rows<kLength - 1> earlier[kPasses];
#pragma GCC unroll 2
        for (int i = 0; i < slices; ++i) {
          F32 value = hn::Load(kF32, planes[2 * i + component] + at);
#pragma GCC unroll 3
          for (Rows<kLength - 1>& window : earlier) {
            const F32 sum = hn::Add(window.Sum(), value);
            window = Rows<kLength - 1>::Of(
                [&](int k) HWY_ATTR { return k == 0 ? value : window.vectors[k - 1]; });
            value = sum;
          }
          if (i < delay) continue;
          hn::Store(hn::Mul(value, to_mean), kF32, planes[2 * (i - delay) + component] + at);
        }
      }
    }
  }

  int length_;
  Centred centred_;
};

}  // namespace

std::unique_ptr<BlockFilter> NewMovingSumFilter(const ChannelSpec& spec) {
  const Size cell = AccurateCell(spec);
  const auto box = [](double sigma, int side) {
    return BoxOfVariance(RemainingVariance(sigma, side) / kPasses);
  };
  std::unique_ptr<Smoother> smoother =
      MakeMovingSumSmoother(box(spec.spatial.sigma_x, cell.width),
                            box(spec.spatial.sigma_y, cell.height), kPasses, cell, spec.target);
  const SliceExpansion expansion(spec, smoother->Grid());
  return MakeComponentFilter(Method::kMovingSum, spec, std::move(smoother), expansion);
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewMovingSumFilter);

std::unique_ptr<BlockFilter> MakeMovingSumFilter(const ChannelSpec& spec) {
  return BILATERAL_DISPATCH(NewMovingSumFilter, spec.target)(spec);
}

}  // namespace bilateral
#endif  // HWY_ONCE
