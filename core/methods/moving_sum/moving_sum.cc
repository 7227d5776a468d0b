#include "core/methods/moving_sum/moving_sum.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/moving_sum/moving_sum.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/cells/component_filter-inl.h"
#include "core/cells/prefix_sum-inl.h"
#include "core/simd/dispatch.h"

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
      : length_(spec.quality == Quality::kHigh ? kLongestSum : 3), middle_(spec.Peak() / 2.0) {
    // The slices lie so that whole boxes, with the sharing on the way in and out, give the sigma.
    const double variance = kPasses * (Square(length_) - 1) / 12 + 2.0 / 6;
    const double step = ExactInFloats(std::max(spec.range.sigma / std::sqrt(variance), 1.0 / 16));
    lattice = EvenLattice(step, spec.Peak(), grid);
    lattice.batch = std::min(kLargestBatch, lattice.units);
    lattice.margin_units = kPasses * (length_ / 2);
    lattice.serve = step;
    lattice.gather = (lattice.margin_units + 1) * step;
    lattice.cost = 6;
    to_integer_ =
        kLargestRunningSum / std::pow(length_, kPasses) / static_cast<double>(grid.cell.Area());
  }

  template <typename R>
  HWY_INLINE void Expand(Span units, const R& value, const R& valid, const Components& sums) const {
    const R centred = Centred(value) * valid;
    const R position = value * Floats(1 / lattice.step);
    const int first = units.low - lattice.margin_units;
    const Span slices = Touched(position, {first, units.high + lattice.margin_units});
    for (int k = slices.low; k <= slices.high; ++k) {
      const R share = Tent(position - Floats(k));
      sums.Add(2 * (k - first), share * valid);
      sums.Add(2 * (k - first) + 1, share * centred);
    }
  }

  // The moving sums along intensity.
  void Mix(Span units, const Components& planes, size_t count) const {
    const F32 to_integer = Floats(to_integer_);
    const F32 to_mean = Floats(1 / to_integer_ / std::pow(length_, kPasses));
    I32 column[kLargestBatch + kPasses * (kLongestSum - 1)];
    for (size_t at = 0; at < count; at += kFloatLanes) {
      for (int component = 0; component < 2; ++component) {
        int slices = units.Count() + 2 * lattice.margin_units;
        for (int i = 0; i < slices; ++i) {
          column[i] = Quantised(planes[2 * i + component] + at, to_integer);
        }
        for (int pass = 0; pass < kPasses; ++pass) slices = SumAlong(column, slices);
        for (int i = 0; i < slices; ++i) {
          hn::Store(hn::Mul(hn::ConvertTo(kF32, column[i]), to_mean), kF32,
                    planes[2 * i + component] + at);
        }
      }
    }
  }

  template <typename R>
  HWY_INLINE void Recombine(Span units, const R& value, const Smoothed<R>& smoothed, R& pull,
                            R& weight) const {
    const R centred = Centred(value);
    const R position = value * Floats(1 / lattice.step);
    const F32 middle = Floats(middle_);
    const Span slices = Touched(position, units);
    for (int k = slices.low; k <= slices.high; ++k) {
      const R share = Tent(position - Floats(k));
      const R count = smoothed[2 * (k - units.low)];
      const R moment = NegMulAdd(centred, count, smoothed[2 * (k - units.low) + 1]);
      pull = MulAdd(share * middle, moment, pull);
      weight = MulAdd(share, count, weight);
    }
  }

  Lattice lattice;

 private:
  static constexpr int kLargestBatch = 24;
  static constexpr int kLongestSum = 5;

  template <typename R>
  HWY_INLINE R Centred(const R& value) const {
    return MulAdd(value, Floats(1 / middle_), Floats(-1));
  }

  // Those of `slices` that any lane has a share in.
  template <typename R>
  static HWY_INLINE Span Touched(const R& position, Span slices) {
    const int first = static_cast<int>(hn::GetLane(hn::MinOfLanes(kF32, position.Min())));
    const int last = static_cast<int>(hn::GetLane(hn::MaxOfLanes(kF32, position.Max()))) + 1;
    return {std::max(first, slices.low), std::min(last, slices.high)};
  }

  // Returns the number of whole sums.
  HWY_INLINE int SumAlong(I32* column, int count) const {
    I32 sum = column[0];
    for (int i = 1; i < length_ - 1; ++i) sum = hn::Add(sum, column[i]);
    for (int i = 0; i + length_ <= count; ++i) {
      const I32 whole = hn::Add(sum, column[i + length_ - 1]);
      sum = hn::Sub(whole, column[i]);
      column[i] = whole;
    }
    return count - length_ + 1;
  }

  int length_;
  double middle_;
  double to_integer_;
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
