#include <limits>
#include <type_traits>

#include "core/base/arithmetic.h"
#include "core/methods/cells/separable_terms.h"
#include "core/methods/cells/smoother.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/cells/separable_smoother.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/methods/cells/convolution-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

template <typename Tap>
class SeparableSmoother : public Smoother {
 public:
  SeparableSmoother(const CellKernel& kernel, Size cell) {
    grid_ = {cell, kernel.radius};
    const std::vector<SeparableTerm> terms = SeparableTerms(kernel);
    // In words, no sum of any pass or of any number of terms may exceed the largest input.
    double most = 0;
    for (const SeparableTerm& term : terms) most += Magnitude(term.down) * Magnitude(term.across);
    for (const SeparableTerm& term : terms) {
      if constexpr (kWords) {
        const double down = Magnitude(term.down);
        terms_.push_back({FixedTaps(term.down, 1 / down), FixedTaps(term.across, down / most)});
      } else {
        terms_.push_back({term.down, term.across});
      }
    }
  }

  size_t TempFloats(Size cells) const override {
    return Padded(cells) * (terms_.size() > 1 ? 2 : 1);
  }

  double Work(Size cells) const override {
    const double vectors = static_cast<double>(cells.width) *
                           (cells.height - 2 * grid_.radius.height) / kReferenceLanes;
    const int per_vector = 5 * (grid_.radius.width + grid_.radius.height) + 8;
    return static_cast<double>(terms_.size()) * (60 + (vectors + 2) * per_vector);
  }

  void Run(float* plane, Size cells, float* temp) const override {
    const ptrdiff_t count = ptrdiff_t{cells.width} * (cells.height - 2 * grid_.radius.height);
    const float* so_far = nullptr;
    for (const Term& term : terms_) {
      const bool last = &term == &terms_.back();
      float* out = last ? plane : temp + Padded(cells);
      const Tap least = kWords && last ? 0 : std::numeric_limits<Tap>::lowest();
      ConvolverFor<float>(term.down)(plane, cells.width, term.down, nullptr, least, temp, count);
      ConvolverFor<float>(term.across)(temp, 1, term.across, so_far, least, out,
                                       count - 2 * grid_.radius.width);
      so_far = out;
    }
  }

 private:
  static constexpr bool kWords = std::is_same_v<Tap, int16_t>;

  struct Term {
    std::vector<Tap> down;
    std::vector<Tap> across;
  };

  static size_t Padded(Size cells) {
    return RoundUp<size_t>(cells.Area(), size_t{4} * kFloatLanes);
  }

  std::vector<Term> terms_;
};

}  // namespace

std::unique_ptr<Smoother> NewSeparableSmoother(const CellKernel& kernel, Size cell,
                                               [[maybe_unused]] bool paired) {
#if BILATERAL_HAS_WORD_KERNELS
  if (paired) return std::make_unique<SeparableSmoother<int16_t>>(kernel, cell);
#endif
  return std::make_unique<SeparableSmoother<float>>(kernel, cell);
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewSeparableSmoother);

std::unique_ptr<Smoother> MakeSeparableSmoother(const CellKernel& kernel, Size cell,
                                                SimdTarget target) {
  return BILATERAL_DISPATCH(NewSeparableSmoother, target)(kernel, cell, /*paired=*/false);
}

std::unique_ptr<Smoother> MakePairedSmoother(const CellKernel& kernel, Size cell,
                                             SimdTarget target) {
  return BILATERAL_DISPATCH(NewSeparableSmoother, target)(kernel, cell, /*paired=*/true);
}

}  // namespace bilateral
#endif  // HWY_ONCE
