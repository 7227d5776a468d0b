// One pass of a separable kernel over a plane of 16-bit values.
#if defined(BILATERAL_CORE_METHODS_CELLS_WORD_CONVOLUTION_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_CELLS_WORD_CONVOLUTION_INL_H_
#undef BILATERAL_CORE_METHODS_CELLS_WORD_CONVOLUTION_INL_H_
#else
#define BILATERAL_CORE_METHODS_CELLS_WORD_CONVOLUTION_INL_H_
#endif

#include <cmath>
#include <vector>

#include "core/base/simd/native_ops-inl.h"

#if BILATERAL_HAS_WORD_KERNELS
HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

// Of the taps on both sides of the centre.
inline double Magnitude(const std::vector<float>& taps) {
  double sum = 0;
  for (size_t i = 0; i < taps.size(); ++i) sum += (i > 0 ? 2 : 1) * std::abs(taps[i]);
  return sum;
}

// As fractions of 2^15, rounded toward 0.
inline std::vector<int16_t> FixedTaps(const std::vector<float>& taps, double scale) {
  std::vector<int16_t> words(taps.size());
  for (size_t i = 0; i < taps.size(); ++i)
    words[i] = static_cast<int16_t>(taps[i] * scale * INT16_MAX);
  return words;
}

// A Node is a word, or a float whose place holds two.
template <typename Node>
HWY_INLINE I16 LoadNodes(const Node* nodes) {
  return hn::BitCast(kI16, hn::LoadU(hn::ScalableTag<Node>(), nodes));
}

// Takes the plane as one long row, in which `step` leads to the next node along the axis. Taps run
// from the centre outward, and kRadius is -1 for any number. The sum of two values must fit a word.
// With kAdds, `addend` is added, and the sum is kept from falling below `least`.
template <typename Node, int kRadius, bool kAdds>
void Convolve(const Node* in, ptrdiff_t step, const std::vector<int16_t>& taps, const Node* addend,
              int least, Node* out, ptrdiff_t count) {
  constexpr hn::ScalableTag<Node> kTag;
  constexpr ptrdiff_t kLanes = hn::MaxLanes(kTag);
  const int radius = kRadius >= 0 ? kRadius : static_cast<int>(taps.size()) - 1;
  const int16_t* words = taps.data();
  const Node* centre = in + radius * step;
  I16 held[kRadius + 2];
  for (int k = 0; k <= kRadius; ++k) held[k] = SignedWords(words[k]);
  const auto tap = [&](int k) HWY_ATTR { return kRadius >= 0 ? held[k] : SignedWords(words[k]); };
  const auto convolve = [&](auto vectors, ptrdiff_t i) HWY_ATTR {
    constexpr int kVectors = decltype(vectors)::value;
    const Node* before = centre + i;
    const Node* after = before;
    I16 sums[kVectors];
#pragma GCC unroll 4
    for (int v = 0; v < kVectors; ++v)
      sums[v] = hn::MulFixedPoint15(LoadNodes(before + v * kLanes), tap(0));
#pragma GCC unroll 4
    for (int k = 1; k <= radius; ++k) {
      before -= step;
      after += step;
#pragma GCC unroll 4
      for (int v = 0; v < kVectors; ++v) {
        const I16 both = hn::Add(LoadNodes(before + v * kLanes), LoadNodes(after + v * kLanes));
        sums[v] = Settled(hn::Add(sums[v], hn::MulFixedPoint15(both, tap(k))));
      }
    }
#pragma GCC unroll 4
    for (int v = 0; v < kVectors; ++v, i += kLanes) {
      if constexpr (kAdds)
        sums[v] = hn::Max(hn::Add(sums[v], LoadNodes(addend + i)), SignedWords(least));
      hn::Store(hn::BitCast(kTag, sums[v]), kTag, out + i);
    }
  };
  // Taps that are not held in registers are loaded once for several vectors.
  constexpr int kAtOnce = kRadius >= 0 ? 2 : 4;
  ptrdiff_t i = 0;
  for (; i + kAtOnce * kLanes <= count; i += kAtOnce * kLanes)
    convolve(std::integral_constant<int, kAtOnce>(), i);
  for (; i < count; i += kLanes) convolve(std::integral_constant<int, 1>(), i);
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // BILATERAL_HAS_WORD_KERNELS

#endif  // BILATERAL_CORE_METHODS_CELLS_WORD_CONVOLUTION_INL_H_
