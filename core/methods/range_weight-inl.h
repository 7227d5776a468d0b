// The range kernel on vectors of distances, given in counts.
#if defined(BILATERAL_CORE_METHODS_RANGE_WEIGHT_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_RANGE_WEIGHT_INL_H_
#undef BILATERAL_CORE_METHODS_RANGE_WEIGHT_INL_H_
#else
#define BILATERAL_CORE_METHODS_RANGE_WEIGHT_INL_H_
#endif

#include <cmath>
#include <vector>

#include "core/base/arithmetic.h"
#include "core/base/simd/vectors-inl.h"
#include "core/methods/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

class GaussianWeight {
 public:
  static constexpr double kCost = 11;  // roughly, in vector instructions

  GaussianWeight(const RangeKernel& kernel, int /*peak*/)
      : falloff_(static_cast<float>(-0.5 / std::log(2.0) / Square(kernel.sigma))) {}

  HWY_INLINE F32 operator()(F32 distance) const {
    return PowerOfTwo(hn::Mul(hn::Mul(distance, hn::Set(kF32, falloff_)), distance));
  }

 private:
  float falloff_;
};

// Any kernel. Exact at whole counts up to `peak`, and 0 beyond.
class TabulatedWeight {
 public:
  static constexpr double kCost = 18;

  TabulatedWeight(const RangeKernel& kernel, int peak) {
    constexpr double kNegligible = 1e-12;
    constexpr double kEntriesWanted = 1024;
    const double reach = std::min<double>(kernel.Reach(kNegligible), 2.0 * peak) + 1;
    entries_per_count_ = static_cast<float>(std::ceil(kEntriesWanted / reach));
    weights_.resize(static_cast<size_t>(reach * entries_per_count_) + 2);
    for (size_t i = 0; i + 1 < weights_.size(); ++i) {
      weights_[i] = static_cast<float>(kernel(static_cast<double>(i) / entries_per_count_));
    }
  }

  HWY_INLINE F32 operator()(F32 distance) const {
    const F32 position = hn::Mul(hn::Abs(distance), hn::Set(kF32, entries_per_count_));
    const F32 last = hn::Set(kF32, static_cast<float>(weights_.size() - 1));
    return hn::GatherIndex(kF32, weights_.data(), RoundInRange(hn::Min(position, last)));
  }

 private:
  float entries_per_count_;
  std::vector<float> weights_;
};

// Calls use(weight) with the faster of the two that serves the kernel.
template <typename Use>
auto WithRangeWeight(const RangeKernel& kernel, int peak, const Use& use) {
  if (kernel.shape == RangeShape::kGaussian) return use(GaussianWeight(kernel, peak));
  return use(TabulatedWeight(kernel, peak));
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_METHODS_RANGE_WEIGHT_INL_H_
