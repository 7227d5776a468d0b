#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/arithmetic.h"
#include "core/methods/cells/separable_terms.h"
#include "core/methods/cells/smoother.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/cells/separable_smoother.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

constexpr int kUnroll = 4;

// out[i] = sum of taps[|k|] * in[i + (radius + k) * step], plus addend[i] if there is one. The
// plane is taken as one long row, so no vector is partly empty. kRadius is -1 for any.
template <int kRadius>
void Convolve(const float* in, ptrdiff_t step, const std::vector<float>& taps, const float* addend,
              float* out, ptrdiff_t count) {
  const int radius = kRadius >= 0 ? kRadius : static_cast<int>(taps.size()) - 1;
  const float* weights = taps.data();
  for (ptrdiff_t i = 0; i < count; i += kUnroll * kFloatLanes) {
    const float* centre = in + i + radius * step;
    F32 sums[kUnroll];
#pragma GCC unroll 4
    for (int u = 0; u < kUnroll; ++u) {
      sums[u] = hn::Mul(hn::LoadU(kF32, centre + u * kFloatLanes), hn::Set(kF32, weights[0]));
    }
#pragma GCC unroll 3
    for (int k = 1; k <= radius; ++k) {
#pragma GCC unroll 4
      for (int u = 0; u < kUnroll; ++u) {
        const F32 pair = hn::Add(hn::LoadU(kF32, centre + u * kFloatLanes - k * step),
                                 hn::LoadU(kF32, centre + u * kFloatLanes + k * step));
        sums[u] = hn::MulAdd(pair, hn::Set(kF32, weights[k]), sums[u]);
      }
    }
#pragma GCC unroll 4
    for (int u = 0; u < kUnroll; ++u) {
      const ptrdiff_t at = i + u * kFloatLanes;
      if (addend != nullptr) sums[u] = hn::Add(sums[u], hn::LoadU(kF32, addend + at));
      hn::StoreU(sums[u], kF32, out + at);
    }
  }
}

auto ConvolverFor(const std::vector<float>& taps) {
  if (taps.size() == 2) return Convolve<1>;
  if (taps.size() == 3) return Convolve<2>;
  return taps.size() == 4 ? Convolve<3> : Convolve<-1>;
}

class SeparableSmoother : public Smoother {
 public:
  SeparableSmoother(const CellKernel& kernel, Size cell) : terms_(SeparableTerms(kernel)) {
    grid_ = {cell, kernel.radius};
  }

  size_t TempFloats(Size cells) const override {
    return Padded(cells) * (terms_.size() > 1 ? 2 : 1);
  }

  double Work(Size cells) const override {
    const double vectors =
        static_cast<double>(cells.width) * (cells.height - 2 * grid_.radius.height) / kFloatLanes;
    const int per_vector = 5 * (grid_.radius.width + grid_.radius.height) + 8;
    return static_cast<double>(terms_.size()) * (60 + (vectors + kUnroll / 2.0) * per_vector);
  }

  void Run(float* plane, Size cells, float* temp) const override {
    const ptrdiff_t count = ptrdiff_t{cells.width} * (cells.height - 2 * grid_.radius.height);
    const float* so_far = nullptr;
    for (const SeparableTerm& term : terms_) {
      float* out = &term == &terms_.back() ? plane : temp + Padded(cells);
      ConvolverFor(term.down)(plane, cells.width, term.down, nullptr, temp, count);
      ConvolverFor(term.across)(temp, 1, term.across, so_far, out, count - 2 * grid_.radius.width);
      so_far = out;
    }
  }

 private:
  static size_t Padded(Size cells) { return RoundUp<size_t>(cells.Area(), kUnroll * kFloatLanes); }

  std::vector<SeparableTerm> terms_;
};

}  // namespace

std::unique_ptr<Smoother> NewSeparableSmoother(const CellKernel& kernel, Size cell) {
  return std::make_unique<SeparableSmoother>(kernel, cell);
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewSeparableSmoother);

std::unique_ptr<Smoother> MakeSeparableSmoother(const SpatialKernel& kernel, Size cell,
                                                SimdTarget target) {
  return MakeSeparableSmoother(CellKernel(kernel, cell), cell, target);
}

std::unique_ptr<Smoother> MakeSeparableSmoother(const CellKernel& kernel, Size cell,
                                                SimdTarget target) {
  return BILATERAL_DISPATCH(NewSeparableSmoother, target)(kernel, cell);
}

}  // namespace bilateral
#endif  // HWY_ONCE
