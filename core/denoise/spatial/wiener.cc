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
  const Tile corrections = CarveCorrections(block.out.size, arena);
  const PerFrequency& normalisation = DctNormalisation();
  ForEachDct(rule.grids, block.out.size, [&](const DctPlace& place) HWY_ATTR {
    const F32 deviation = place.MeanOf(block.deviations);
    F32 variances[kBands];
#pragma GCC unroll 3
    for (int band = 0; band < kBands; ++band)
      variances[band] =
          hn::Mul(hn::Mul(deviation, deviation), place.MeanOf(block.noise_left[band]));
    F32 means[kFrequencies];
    F32 pilots[kFrequencies];
    DctOfRows(place.In(block.mean), means);
    DctOfRows(place.In(block.pilot), pilots);
    const F32 share = Floats(rule.share);
#pragma GCC unroll 8
    for (int u = 0; u < kCell; ++u) {
      F32 mean[kCell];
      F32 pilot[kCell];
      DctOfColumn(means, u, mean);
      DctOfColumn(pilots, u, pilot);
#pragma GCC unroll 8
      for (int v = 0; v < kCell; ++v) {
        const int k = kCell * v + u;
        const F32 noise = hn::MulAdd(variances[BandOf(k)], hn::Set(kF32, rule.changing[k]),
                                     hn::Set(kF32, rule.fixed[k]));
        const F32 removed =
            hn::Mul(noise, hn::ApproximateReciprocal(hn::MulAdd(pilot[v], pilot[v], noise)));
        // The pilot less the filtered mean. A DCT's own mean stays the pilot's, which saw coarser
        // scales.
        const F32 correction = hn::MulAdd(removed, mean[v], hn::Sub(pilot[v], mean[v]));
        mean[v] = k == 0 ? hn::Zero(kF32)
                         : hn::Mul(correction, hn::Mul(share, hn::Set(kF32, normalisation[k])));
      }
      InvertColumn(mean, u, means);
    }
    AddInvertedRows(means, rule.grids.window, place.In(corrections));
  });
  SubtractCorrections(block.pilot, corrections, rule.grids.fraction_bits, block.out,
                      [](I16 correction, I16 /*sample*/, int /*x*/, int /*y*/)
                          HWY_ATTR { return correction; });
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(Wiener);

WienerFunction WienerFilter(SimdTarget target) { return BILATERAL_DISPATCH(Wiener, target); }

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
