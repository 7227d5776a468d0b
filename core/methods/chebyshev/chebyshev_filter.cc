#include "core/methods/chebyshev/chebyshev.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/chebyshev/chebyshev_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/cells/component_filter-inl.h"
#include "core/range_weight-inl.h"
#include "core/simd/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// For each window, exp(-q^2 / 2) * q^n / sqrt(n!) up to n = degree + 1. None exceeds 1.
class PowerExpansion : public NoMixing {
 public:
  PowerExpansion(const ChannelSpec& spec, const GaussPolynomial& polynomial)
      : gaussian_(spec.range, spec.Peak()), sigma_(spec.range.sigma) {
    lattice.step = polynomial.window;
    lattice.origin = (polynomial.window - 1) / 2.0;
    lattice.units = DivideUp(spec.Peak() + 1, polynomial.window);
    lattice.serve = polynomial.window / 2.0;
    lattice.gather = lattice.serve + std::floor(polynomial.reach);
    lattice.components_per_unit = static_cast<int>(polynomial.coefficients.size()) + 1;
    double root_factorial = 1;
    for (const double coefficient : polynomial.coefficients) {
      const double root_next = std::sqrt(static_cast<double>(terms_.size()) + 1);
      terms_.push_back({static_cast<float>(1 / root_next),
                        static_cast<float>(coefficient * root_factorial),
                        static_cast<float>(coefficient * root_factorial * root_next)});
      root_factorial *= root_next;
    }
  }

  HWY_INLINE void Expand(Span units, F32 value, F32 valid, const Components& sums) const {
    const F32 distance = FromCentre(units.low, value);
    const F32 q = hn::Mul(distance, Floats(1 / sigma_));
    F32 power = hn::IfThenElseZero(hn::Lt(hn::Abs(distance), Floats(lattice.gather)),
                                   hn::Mul(gaussian_(distance), valid));
    int n = 0;
    for (const Term& term : terms_) {
      sums.Add(n++, power);
      power = hn::Mul(power, hn::Mul(q, hn::Set(kF32, term.to_next_power)));
    }
    sums.Add(n, power);
  }

  HWY_INLINE void Recombine(Span units, F32 value, const Smoothed& smoothed, F32& pull,
                            F32& weight) const {
    const F32 distance = FromCentre(units.low, value);
    const F32 p = hn::Mul(distance, Floats(1 / sigma_));
    F32 total = hn::Zero(kF32);
    F32 moment = hn::Zero(kF32);
    F32 higher = smoothed[static_cast<int>(terms_.size())];
    for (int n = static_cast<int>(terms_.size()) - 1; n >= 0; --n) {
      const F32 power = smoothed[n];
      total = hn::MulAdd(total, p, hn::Mul(power, hn::Set(kF32, terms_[n].in_weight)));
      moment = hn::MulAdd(moment, p, hn::Mul(higher, hn::Set(kF32, terms_[n].in_moment)));
      higher = power;
    }
    const auto inside = hn::Lt(hn::Abs(distance), Floats(lattice.serve));
    pull = hn::IfThenElse(inside, hn::Mul(hn::NegMulAdd(p, total, moment), Floats(sigma_)), pull);
    weight = hn::IfThenElse(inside, total, weight);
  }

  Lattice lattice;

 private:
  struct Term {
    float to_next_power;
    float in_weight;
    float in_moment;
  };

  HWY_INLINE F32 FromCentre(int window, F32 value) const {
    return hn::Sub(value, Floats(lattice.origin + window * lattice.step));
  }

  GaussianWeight gaussian_;
  double sigma_;
  std::vector<Term> terms_;
};

}  // namespace

std::unique_ptr<BlockFilter> NewChebyshevFilter(const ChannelSpec& spec,
                                                const GaussPolynomial& polynomial) {
  return MakeComponentFilter(Method::kChebyshev, spec, MakeSmoother(spec),
                             PowerExpansion(spec, polynomial));
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewChebyshevFilter);

std::unique_ptr<BlockFilter> MakeChebyshevFilter(const ChannelSpec& spec,
                                                 const GaussPolynomial& polynomial) {
  return BILATERAL_DISPATCH(NewChebyshevFilter, spec.target)(spec, polynomial);
}

}  // namespace bilateral
#endif  // HWY_ONCE
