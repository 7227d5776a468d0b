#include "core/denoise/spatial/wiener.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/spatial/wiener.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/dct-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

void Wiener(const WienerRule& rule, const WienerBlock& block, Arena arena) {
  // The deviation of the noise left, in the words of the DCT. It is at least a quarter of a unit.
  constexpr float kScale = 32;
  constexpr float kLeastVariance = 1.0F / 16;
  // Leaves room for the error of an approximate reciprocal.
  constexpr float kMostNoiseShare = 0.995F * kWholeShare;
  const Tile corrections = CarveCorrections(block.out.size, arena);
  const WordsPerFrequency& fractions = InverseDctFractions();
  const F32 to_corrections =
      Floats(std::ldexp(rule.share / (kScale * kDctGrowth), rule.grids.fraction_bits));
  ForEachDct(rule.grids, block.out.size, [&](const DctPlace& place) HWY_ATTR {
    const I16 shares = place.MeanOf(block.deviations);
    F32 variances[kBands][kHalves];
#pragma GCC unroll 3
    for (int band = 0; band < kBands; ++band) {
      const I16 left = place.MeanOf(block.noise_left[band]);
#pragma GCC unroll 2
      for (int half = 0; half < kHalves; ++half) {
        const F32 share = hn::Mul(HalfAsFloats(shares, half), Floats(1.0 / kWholeShare));
        variances[band][half] =
            hn::Mul(hn::Mul(share, share),
                    hn::Mul(Positive(HalfAsFloats(left, half)), Floats(1.0 / kWholeShare)));
      }
    }
    F32 deviations[kHalves];
    F32 gains[kHalves];
    F32 squared_gains[kHalves];
#pragma GCC unroll 2
    for (int half = 0; half < kHalves; ++half) {
      deviations[half] = hn::Sqrt(hn::MulAdd(variances[0][half], Floats(rule.changing_variance),
                                             Floats(rule.fixed_variance + kLeastVariance)));
      gains[half] = hn::Div(Floats(kScale), deviations[half]);
      squared_gains[half] = hn::Mul(gains[half], gains[half]);
#pragma GCC unroll 3
      for (auto& variance : variances)
        variance[half] = hn::Mul(variance[half], squared_gains[half]);
    }
    const LaneGain gain([&](int half) HWY_ATTR { return gains[half]; });
    I16 removals[kFrequencies];
    I16 pilots[kFrequencies];
    DctOfRows<false>(place.In(block.removed), gain, removals);
    DctOfRows<true>(place.In(block.pilot), gain, pilots);
    for (int u = 0; u < kCell; ++u) {
      I16 removed[kCell];
      I16 pilot[kCell];
      DctOfColumn(removals, u, removed);
      DctOfColumn(pilots, u, pilot);
#pragma GCC unroll 8
      for (int v = 0; v < kCell; ++v) {
        const int k = kCell * v + u;
        const I16 noise_share = FromHalves([&](int half) HWY_ATTR {
          const F32 noise =
              hn::MulAdd(variances[BandIn(BandOf(u), v)][half], hn::Set(kF32, rule.changing[k]),
                         hn::Mul(squared_gains[half], hn::Set(kF32, rule.fixed[k])));
          const F32 signal = HalfAsFloats(pilot[v], half);
          return hn::Mul(hn::Mul(noise, Floats(kMostNoiseShare)),
                         hn::ApproximateReciprocal(hn::MulAdd(signal, signal, noise)));
        });
        // The pilot less the filtered mean.
        removed[v] = hn::SaturatedSub(Times(hn::SaturatedAdd(pilot[v], removed[v]), noise_share),
                                      removed[v]);
      }
      // A DCT's own mean stays the pilot's, which saw coarser scales.
      if (u == 0) removed[0] = hn::Zero(kI16);
      InvertColumn(removed, u, fractions, removals);
    }
    const LaneGain back([&](int half)
                            HWY_ATTR { return hn::Mul(deviations[half], to_corrections); });
    BlendInvertedRows(removals, back, rule.grids, place.grid, place.In(corrections));
  });
  SubtractCorrections(block.pilot, corrections, rule.grids.fraction_bits, block.out, Unlimited());
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(Wiener);

WienerFunction WienerFilter(SimdTarget target) { return BILATERAL_DISPATCH(Wiener, target); }

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
