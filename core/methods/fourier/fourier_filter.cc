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

struct Phasor {
  static HWY_INLINE Phasor OfTurns(F32 turns) {
    const F32 angle = hn::Mul(hn::Sub(turns, hn::Round(turns)), Floats(2 * kPi));
    return {hn::Cos(kF32, angle), hn::Sin(kF32, angle)};
  }

  HWY_INLINE void Rotate(const Phasor& by) {
    const F32 rotated = hn::NegMulAdd(sine, by.sine, hn::Mul(cosine, by.cosine));
    sine = hn::MulAdd(cosine, by.sine, hn::Mul(sine, by.cosine));
    cosine = rotated;
  }

  F32 cosine;
  F32 sine;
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
    const int most = grid.cell.Area() > 1 ? 12 : 4;
    lattice.batch = DivideUp(lattice.units, DivideUp(lattice.units, most));
    lattice.cost = 5;
  }

  HWY_INLINE void Expand(Span units, F32 value, F32 valid, const Components& sums) const {
    const F32 centred = Centred(value);
    VisitTerms(units, value, valid, [&](int i, const Phasor& term) HWY_ATTR {
      sums.Add(4 * i, term.cosine);
      sums.Add(4 * i + 1, term.sine);
      sums.Add(4 * i + 2, hn::Mul(term.cosine, centred));
      sums.Add(4 * i + 3, hn::Mul(term.sine, centred));
    });
  }

  HWY_INLINE void Recombine(Span units, F32 value, const Smoothed& smoothed, F32& pull,
                            F32& weight) const {
    F32 total = hn::Zero(kF32);
    F32 moment = hn::Zero(kF32);
    VisitTerms(units, value, Floats(1), [&](int i, const Phasor& term) HWY_ATTR {
      const F32 coefficient = hn::Set(kF32, coefficients_[units.low + i]);
      const auto real_part = [&](int first) HWY_ATTR {
        return hn::MulAdd(term.cosine, smoothed[first], hn::Mul(term.sine, smoothed[first + 1]));
      };
      total = hn::MulAdd(coefficient, real_part(4 * i), total);
      moment = hn::MulAdd(coefficient, real_part(4 * i + 2), moment);
    });
    pull = hn::MulAdd(hn::NegMulAdd(Centred(value), total, moment), Floats(middle_), pull);
    weight = hn::Add(weight, total);
  }

  Lattice lattice;

 private:
  HWY_INLINE F32 Centred(F32 value) const {
    return hn::MulSub(value, Floats(1 / middle_), Floats(1));
  }

  template <typename Visit>
  HWY_INLINE void VisitTerms(Span units, F32 value, F32 length, const Visit& visit) const {
    const Phasor base = Phasor::OfTurns(hn::Mul(value, Floats(turns_per_count_)));
    Phasor term = {length, hn::Zero(kF32)};
    if (units.low > 0) {
      term.Rotate(Phasor::OfTurns(hn::Mul(value, Floats(turns_per_count_ * units.low))));
    }
    for (int i = 0; i < units.Count(); ++i, term.Rotate(base)) visit(i, term);
  }

  std::vector<float> coefficients_;
  double turns_per_count_;
  double middle_;
};

}  // namespace

std::unique_ptr<BlockFilter> NewFourierFilter(const ChannelSpec& spec, const CosineFit& fit) {
  std::unique_ptr<Smoother> smoother = MakeSmoother(spec);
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
