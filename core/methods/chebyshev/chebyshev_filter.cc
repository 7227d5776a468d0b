#include "core/methods/chebyshev/chebyshev.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/chebyshev/chebyshev_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/methods/cells/component_filter-inl.h"
#include "core/methods/range_weight-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// For each window, exp(-q^2 / 2) * q^n / sqrt(n!) up to n = degree + 1. None exceeds 1.
class PowerExpansion : public NoMixing {
 public:
  PowerExpansion(const ChannelSpec& spec, const GaussPolynomial& polynomial)
      : gaussian_(spec.range, spec.Peak()),
        sigma_(static_cast<float>(spec.range.sigma)),
        per_sigma_(static_cast<float>(1 / spec.range.sigma)) {
    lattice.step = polynomial.window;
    lattice.origin = (polynomial.window - 1) / 2.0;
    lattice.units = DivideUp(spec.Peak() + 1, polynomial.window);
    lattice.serve = polynomial.window / 2.0;
    lattice.gather = lattice.serve + std::floor(polynomial.reach);
    lattice.components_per_unit = static_cast<int>(polynomial.coefficients.size()) + 1;
    double root_factorial = 1;
    for (const double coefficient : polynomial.coefficients) {
      const double root_next = std::sqrt(static_cast<double>(terms_.size()) + 1);
      terms_.push_back({static_cast<float>(1 / root_factorial),
                        static_cast<float>(coefficient * root_factorial),
                        static_cast<float>(coefficient * root_factorial * root_next)});
      root_factorial *= root_next;
    }
    last_scale_ = static_cast<float>(1 / root_factorial);
  }

  template <typename R>
  HWY_INLINE void Expand(Span units, const R& value, const R& valid, const Components& sums) const {
    const R distance = value - Centre(units.low);
    const R q = distance * hn::Set(kF32, per_sigma_);
    R power = IfNearer(distance, Floats(lattice.gather), distance.Map(gaussian_) * valid);
    int n = 0;
    for (const Term& term : terms_) {
      sums.Add(n++, power, hn::Set(kF32, term.scale));
      power = power * q;
    }
    sums.Add(n, power, hn::Set(kF32, last_scale_));
  }

  template <typename R>
  HWY_INLINE void Recombine(Span units, const R& value, const Smoothed<R>& smoothed,
                            R& weighted_diff, R& weight) const {
    const R distance = value - Centre(units.low);
    const R p = distance * hn::Set(kF32, per_sigma_);
    R total;
    R moment;
    R higher = smoothed[static_cast<int>(terms_.size())];
#pragma GCC unroll 2
    for (int n = static_cast<int>(terms_.size()) - 1; n >= 0; --n) {
      const R power = smoothed[n];
      total = MulAdd(total, p, power * hn::Set(kF32, terms_[n].in_weight));
      moment = MulAdd(moment, p, higher * hn::Set(kF32, terms_[n].in_moment));
      higher = power;
    }
    const F32 serve = Floats(lattice.serve);
    weighted_diff = weighted_diff +
                    IfNearer(distance, serve, NegMulAdd(p, total, moment) * hn::Set(kF32, sigma_));
    weight = weight + IfNearer(distance, serve, total);
  }

  Lattice lattice;

 private:
  struct Term {
    float scale;
    float in_weight;
    float in_moment;
  };

  HWY_INLINE F32 Centre(int window) const { return Floats(lattice.origin + window * lattice.step); }

  GaussianWeight gaussian_;
  float sigma_;
  float per_sigma_;
  float last_scale_;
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
