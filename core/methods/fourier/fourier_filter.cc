#include "core/methods/fourier/fourier.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/fourier/fourier_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

#include "core/cells/component_filter-inl.h"
#include "core/simd/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

template <typename R>
struct Phasor {
  static HWY_INLINE Phasor OfTurns(const R& turns) {
    const R nearest = turns.Map([](F32 turn) HWY_ATTR { return hn::Round(turn); });
    const R angle = (turns - nearest) * Floats(2 * kPi);
    return {angle.Map([](F32 radians) HWY_ATTR { return hn::Cos(kF32, radians); }),
            angle.Map([](F32 radians) HWY_ATTR { return hn::Sin(kF32, radians); })};
  }

  HWY_INLINE Phasor Times(const Phasor& other) const {
    return {NegMulAdd(sine, other.sine, cosine * other.cosine),
            MulAdd(cosine, other.sine, sine * other.cosine)};
  }

  R cosine;
  R sine;
};

// For each term, the real and imaginary parts of the paper's G and F.
class CosineExpansion : public NoMixing {
 public:
  CosineExpansion(const CosineFit& fit, int peak, const CellGrid& grid)
      : coefficients_(fit.coefficients.begin(), fit.coefficients.end()),
        turns_per_count_(0.5 / fit.half_period),
        middle_(peak / 2.0) {
    lattice.units = static_cast<int>(coefficients_.size());
    lattice.components_per_unit = 4;
    const int most = grid.cell.Area() > 1 ? 16 : 4;
    lattice.batch = DivideUp(lattice.units, DivideUp(lattice.units, most));
    lattice.cost = 5;
  }

  template <typename R>
  HWY_INLINE void Expand(Span units, const R& value, const R& valid, const Components& sums) const {
    const R centred = Centred(value);
    auto [term, base] = Start(units, value, valid);
    for (int i = 0; i < 4 * units.Count(); i += 4, term = term.Times(base)) {
      sums.Add(i, term.cosine);
      sums.Add(i + 1, term.sine);
      sums.Add(i + 2, term.cosine * centred);
      sums.Add(i + 3, term.sine * centred);
    }
  }

  template <typename R>
  HWY_INLINE void Recombine(Span units, const R& value, const Smoothed<R>& smoothed, R& pull,
                            R& weight) const {
    R total;
    R moment;
    auto [term, base] = Start(units, value, R::All(Floats(1)));
    for (int i = 0; i < 4 * units.Count(); i += 4, term = term.Times(base)) {
      const F32 coefficient = hn::Set(kF32, coefficients_[units.low + i / 4]);
      total =
          MulAdd(MulAdd(term.cosine, smoothed[i], term.sine * smoothed[i + 1]), coefficient, total);
      moment = MulAdd(MulAdd(term.cosine, smoothed[i + 2], term.sine * smoothed[i + 3]),
                      coefficient, moment);
    }
    pull = MulAdd(NegMulAdd(Centred(value), total, moment), Floats(middle_), pull);
    weight = weight + total;
  }

  Lattice lattice;

 private:
  template <typename R>
  HWY_INLINE R Centred(const R& value) const {
    return MulAdd(value, Floats(1 / middle_), Floats(-1));
  }

  // The first of the terms, of `length`, and the factor from each term to the next.
  template <typename R>
  HWY_INLINE std::pair<Phasor<R>, Phasor<R>> Start(Span units, const R& value,
                                                   const R& length) const {
    Phasor<R> first = {length, R()};
    if (units.low > 0) {
      first = first.Times(Phasor<R>::OfTurns(value * Floats(turns_per_count_ * units.low)));
    }
    return {first, Phasor<R>::OfTurns(value * Floats(turns_per_count_))};
  }

  std::vector<float> coefficients_;
  double turns_per_count_;
  double middle_;
};

}  // namespace

std::unique_ptr<BlockFilter> NewFourierFilter(const ChannelSpec& spec, const CosineFit& fit) {
  std::unique_ptr<Smoother> smoother = MakeFourierSmoother(spec);
  CosineExpansion expansion(fit, spec.Peak(), smoother->Grid());
  return MakeComponentFilter(Method::kFourier, spec, std::move(smoother), std::move(expansion));
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewFourierFilter);

std::unique_ptr<BlockFilter> MakeFourierFilter(const ChannelSpec& spec, const CosineFit& fit) {
  return BILATERAL_DISPATCH(NewFourierFilter, spec.target)(spec, fit);
}

}  // namespace bilateral
#endif  // HWY_ONCE
