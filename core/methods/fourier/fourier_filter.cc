#include "core/methods/fourier/fourier.h"

#include <array>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/fourier/fourier_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/methods/cells/component_filter-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// The Taylor series of cos (kFirst = 0) or sin / x (1), in x^2. Up to pi / 2, the first term left
// out is under a float's rounding.
template <int kFirst, typename R>
HWY_INLINE R Series(const R& squared) {
  constexpr int kTerms = 7;
  constexpr auto kCoefficients = [] {
    std::array<double, kTerms> all = {1};
    for (int i = 1; i < kTerms; ++i) all[i] = -all[i - 1] / (2 * i + kFirst) / (2 * i + kFirst - 1);
    return all;
  }();
  R sum = R::All(Floats(kCoefficients[kTerms - 1]));
#pragma GCC unroll 6
  for (int i = kTerms - 2; i >= 0; --i) sum = MulAdd(sum, squared, Floats(kCoefficients[i]));
  return sum;
}

template <typename R>
struct Phasor {
  // From half the angle.
  static HWY_INLINE Phasor OfTurns(const R& turns) {
    const R nearest = turns.Map([](F32 turn) HWY_ATTR { return hn::Round(turn); });
    const R half = (turns - nearest) * Floats(kPi);
    const R squared = half * half;
    const R sine = Series<1>(squared) * half;
    const R twice = sine + sine;
    return {NegMulAdd(twice, sine, Floats(1)), twice * Series<0>(squared)};
  }

  R cosine;
  R sine;
};

// A value's phasors for one term after another: z(n + 1) = 2 cos(angle) z(n) - z(n - 1).
template <typename R>
struct Harmonics {
  // From term `first`, and of `length`.
  HWY_INLINE Harmonics(const R& turns, int first, const R& length) : now{length, R()} {
    const Phasor<R> base = Phasor<R>::OfTurns(turns);
    if (first > 0) {
      const Phasor<R> start = Phasor<R>::OfTurns(turns * Floats(first));
      now = {start.cosine * length, start.sine * length};
    }
    before = {MulAdd(now.sine, base.sine, now.cosine * base.cosine),
              NegMulAdd(now.cosine, base.sine, now.sine * base.cosine)};
    factor = base.cosine + base.cosine;
  }

  HWY_INLINE void Advance() {
    const Phasor<R> next = {MulSub(factor, now.cosine, before.cosine),
                            MulSub(factor, now.sine, before.sine)};
    before = now;
    now = next;
  }

  Phasor<R> now;
  Phasor<R> before = {R(), R()};
  R factor;
};

// For each term, the real and imaginary parts of the paper's G and F, times its coefficient.
class CosineExpansion : public NoMixing {
 public:
  CosineExpansion(const CosineFit& fit, int peak, const CellGrid& grid)
      : coefficients_(fit.coefficients.begin(), fit.coefficients.end()),
        turns_per_count_(static_cast<float>(0.5 / fit.half_period)),
        centred_(peak) {
    lattice.units = static_cast<int>(coefficients_.size());
    lattice.components_per_unit = 4;
    // Without cells, the planes are large, and only a few stay in the cache.
    const int most = grid.cell.Area() > 1 ? kMostTermsAtOnce : 4;
    lattice.batch = DivideUp(lattice.units, DivideUp(lattice.units, most));
    lattice.cost = 4;
    lattice.counts_per_diff = centred_.Counts();
  }

  template <typename R>
  HWY_INLINE void Expand(Span units, const R& value, const R& valid, const Components& sums) const {
    const R centred = centred_(value);
    Harmonics<R> term(value * hn::Set(kF32, turns_per_count_), units.low, valid);
    const float* coefficients = &coefficients_[units.low];
    for (int n = 0; n < units.Count(); ++n, term.Advance()) {
      const F32 coefficient = hn::Set(kF32, coefficients[n]);
      sums.Add(4 * n, term.now.cosine, coefficient);
      sums.Add(4 * n + 1, term.now.sine, coefficient);
      sums.Add(4 * n + 2, term.now.cosine * centred, coefficient);
      sums.Add(4 * n + 3, term.now.sine * centred, coefficient);
    }
  }

  template <typename R>
  HWY_INLINE void Recombine(Span units, const R& value, const Smoothed<R>& smoothed,
                            R& weighted_diff, R& weight) const {
    R total;
    R moment;
    Harmonics<R> term(value * hn::Set(kF32, turns_per_count_), units.low, R::All(Floats(1)));
    const int count = 4 * units.Count();
#pragma GCC unroll 2
    for (int i = 0; i < count; i += 4, term.Advance()) {
      total = MulAdd(term.now.cosine, smoothed[i], MulAdd(term.now.sine, smoothed[i + 1], total));
      moment =
          MulAdd(term.now.cosine, smoothed[i + 2], MulAdd(term.now.sine, smoothed[i + 3], moment));
    }
    weighted_diff = weighted_diff + NegMulAdd(centred_(value), total, moment);
    weight = weight + total;
  }

  Lattice lattice;

 private:
  std::vector<float> coefficients_;
  float turns_per_count_;
  Centred centred_;
};

}  // namespace

std::unique_ptr<BlockFilter> NewFourierFilter(const ChannelSpec& spec, const CosineFit& fit,
                                              std::shared_ptr<const Smoother> smoother) {
  CosineExpansion expansion(fit, spec.Peak(), smoother->Grid());
  return MakeComponentFilter(Method::kFourier, spec, std::move(smoother), std::move(expansion));
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewFourierFilter);

std::unique_ptr<BlockFilter> MakeFourierFilter(const ChannelSpec& spec, const CosineFit& fit,
                                               std::shared_ptr<const Smoother> smoother) {
  return BILATERAL_DISPATCH(NewFourierFilter, spec.target)(spec, fit, std::move(smoother));
}

}  // namespace bilateral
#endif  // HWY_ONCE
