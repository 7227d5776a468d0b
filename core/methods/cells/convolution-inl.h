// One pass of a separable kernel over a plane of floats or of 16-bit values.
#if defined(BILATERAL_CORE_METHODS_CELLS_CONVOLUTION_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_CELLS_CONVOLUTION_INL_H_
#undef BILATERAL_CORE_METHODS_CELLS_CONVOLUTION_INL_H_
#else
#define BILATERAL_CORE_METHODS_CELLS_CONVOLUTION_INL_H_
#endif

#include <vector>

#include "core/base/simd/native_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

HWY_INLINE F32 Weighted(F32 values, F32 tap) { return hn::Mul(values, tap); }
HWY_INLINE F32 AddWeighted(F32 values, F32 tap, F32 sum) { return hn::MulAdd(values, tap, sum); }
#if BILATERAL_HAS_WORD_KERNELS
HWY_INLINE I16 Weighted(I16 values, I16 tap) { return hn::MulFixedPoint15(values, tap); }
HWY_INLINE I16 AddWeighted(I16 values, I16 tap, I16 sum) {
  return Settled(hn::Add(sum, Weighted(values, tap)));
}
#endif

// Takes the plane as one long row, in which `step` leads to the next node along the axis. A Node
// holds one value of the taps' type, or two words in a float's place. Words must leave room for the
// sum of two. Taps run from the centre outward, and kRadius is -1 for any number. If there is an
// `addend`, it is added, and the sum is kept from falling below `least`.
template <typename Node, typename Tap, int kRadius>
void Convolve(const Node* in, ptrdiff_t step, const std::vector<Tap>& taps, const Node* addend,
              Tap least, Node* out, ptrdiff_t count) {
  constexpr hn::ScalableTag<Node> kNodes;
  constexpr hn::ScalableTag<Tap> kValues;
  constexpr ptrdiff_t kLanes = hn::MaxLanes(kNodes);
  constexpr int kAtOnce = 4;
  using Vector = hn::Vec<hn::ScalableTag<Tap>>;
  const auto load = [=](const Node* nodes)
                        HWY_ATTR { return hn::BitCast(kValues, hn::LoadU(kNodes, nodes)); };
  const int radius = kRadius >= 0 ? kRadius : static_cast<int>(taps.size()) - 1;
  const Tap* weights = taps.data();
  Vector held[kRadius + 2];
  for (int k = 0; k <= kRadius; ++k) held[k] = hn::Set(kValues, weights[k]);
  const auto tap = [&](int k)
                       HWY_ATTR { return kRadius >= 0 ? held[k] : hn::Set(kValues, weights[k]); };
  for (ptrdiff_t i = 0; i < count; i += kAtOnce * kLanes) {
    const Node* before = in + radius * step + i;
    const Node* after = before;
    Vector sums[kAtOnce];
#pragma GCC unroll 4
    for (int v = 0; v < kAtOnce; ++v) sums[v] = Weighted(load(before + v * kLanes), tap(0));
#pragma GCC unroll 4
    for (int k = 1; k <= radius; ++k) {
      before -= step;
      after += step;
#pragma GCC unroll 4
      for (int v = 0; v < kAtOnce; ++v) {
        const Vector both = hn::Add(load(before + v * kLanes), load(after + v * kLanes));
        sums[v] = AddWeighted(both, tap(k), sums[v]);
      }
    }
#pragma GCC unroll 4
    for (int v = 0; addend != nullptr && v < kAtOnce; ++v) {
      sums[v] = hn::Max(hn::Add(sums[v], load(addend + i + v * kLanes)), hn::Set(kValues, least));
    }
#pragma GCC unroll 4
    for (int v = 0; v < kAtOnce; ++v) {
      hn::StoreU(hn::BitCast(kNodes, sums[v]), kNodes, out + i + v * kLanes);
    }
  }
}

template <typename Node, typename Tap>
auto ConvolverFor(const std::vector<Tap>& taps) {
  if (taps.size() == 2) return Convolve<Node, Tap, 1>;
  if (taps.size() == 3) return Convolve<Node, Tap, 2>;
  if (taps.size() == 4) return Convolve<Node, Tap, 3>;
  return taps.size() == 5 ? Convolve<Node, Tap, 4> : Convolve<Node, Tap, -1>;
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_METHODS_CELLS_CONVOLUTION_INL_H_
