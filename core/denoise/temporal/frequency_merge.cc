#include "core/denoise/temporal/frequency_merge.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/temporal/frequency_merge.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/dct-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

namespace {

// What one history contributes to a vector of DCTs.
struct Weighed {
  F32 residuals[kFrequencies];
  F32 keeps[kFrequencies];  // the history's weight
  F32 noise_left[kBands];   // after the merge
};

// The sum of three neighbours, with the outermost repeated.
constexpr int Before(int index) { return std::max(index - 1, 0); }
constexpr int After(int index) { return std::min(index + 1, kCell - 1); }

// V after a step in which nothing has changed. The part of the picture's noise that is not new is
// correlated with the history by about V.
HWY_INLINE F32 NoiseLeftAtRest(F32 before, F32 keep, float novelty) {
  const F32 weight = hn::Sub(Floats(1), keep);
  const F32 shared = hn::MulAdd(weight, Floats(2 * (1 - novelty)), keep);
  return hn::MulAdd(hn::Mul(keep, before), shared, hn::Mul(weight, weight));
}

HWY_NOINLINE void Weigh(const MergeRule& rule, const MergeBlock::History& history,
                        const DctPlace& place, F32 deviation, Weighed& HWY_RESTRICT out) {
  const TemporalTuning& tuning = rule.tuning;
  const F32 one = Floats(1);
  const F32 variance = hn::Mul(deviation, deviation);
  const F32 per_variance = hn::Div(one, variance);
  F32 before[kBands];
  F32 expected[kBands];
#pragma GCC unroll 3
  for (int band = 0; band < kBands; ++band) {
    before[band] = hn::Max(place.MeanOf(history.noise_left[band]), Floats(rule.least_noise_left));
    expected[band] = hn::Add(before[band], one);
  }

  F32 details[kFrequencies];
  F32 powers[kFrequencies];
  F32 near_sums[kFrequencies];
  DctOfRows(place.In(history.residual), out.residuals);
  DctOfRows(place.In(history.predicted), details);
  F32 whole = hn::Zero(kF32);
  F32 evidence = whole;
  F32 total_detail = Floats(tuning.detail_prior);
#pragma GCC unroll 8
  for (int u = 0; u < kCell; ++u) {
    F32 residual[kCell];
    F32 power[kCell];
    DctOfColumn(out.residuals, u, residual);
#pragma GCC unroll 8
    for (int v = 0; v < kCell; ++v) {
      const int k = kCell * v + u;
      out.residuals[k] = residual[v];
      powers[k] = power[v] = hn::Mul(hn::Mul(residual[v], residual[v]),
                                     hn::Mul(per_variance, hn::Set(kF32, rule.to_power[k])));
      whole = hn::Add(whole, power[v]);
    }
#pragma GCC unroll 8
    for (int v = 0; v < kCell; ++v)
      near_sums[kCell * v + u] = hn::Add(hn::Add(power[Before(v)], power[v]), power[After(v)]);

    F32 signal[kCell];
    DctOfColumn(details, u, signal);
#pragma GCC unroll 8
    for (int v = 0; v < kCell; ++v) {
      const int k = kCell * v + u;
      const F32 all = hn::Mul(hn::Mul(signal[v], signal[v]),
                              hn::Mul(per_variance, hn::Set(kF32, rule.to_detail[k])));
      const F32 detail = details[k] =
          Positive(hn::NegMulAdd(before[BandOf(k)], hn::Set(kF32, rule.detail_noise[k]), all));
      const F32 weight = hn::Min(detail, Floats(tuning.detail_limit));
      evidence = hn::MulAdd(
          weight, hn::NegMulAdd(expected[BandOf(k)], Floats(tuning.detail_threshold), power[v]),
          evidence);
      total_detail = hn::MulAdd(weight, detail, total_detail);
    }
  }
  // The share of the history's detail that has changed.
  const F32 slope = hn::Div(hn::Mul(Positive(evidence), Floats(tuning.detail_gain)), total_detail);
  const F32 whole_change =
      hn::Mul(Floats(tuning.whole_gain),
              Positive(hn::NegMulAdd(expected[0], Floats(tuning.whole_threshold),
                                     hn::Mul(whole, Floats(1.0 / kFrequencies)))));

  // Samples are whole units, so noise of a few counts needs a weight that still changes one.
  const F32 least_weight = hn::Max(Floats(rule.least_weight),
                                   hn::Div(Floats(1 / (3 * rule.largest_deviation)), deviation));
  const F32 longest = hn::Div(one, hn::Max(hn::Sub(one, least_weight), Floats(1e-6)));
  F32 at_rest[kBands];  // 1 / keep
  F32 own_limit[kBands];
  F32 near_limit[kBands];
  F32 kept[kBands];
#pragma GCC unroll 3
  for (int band = 0; band < kBands; ++band) {
    // Noise that the history already holds is not averaged away again.
    at_rest[band] = hn::Max(hn::MulAdd(before[band], Floats(rule.novelty), one), longest);
    own_limit[band] = hn::Mul(expected[band], Floats(tuning.own_threshold * tuning.own_gain));
    near_limit[band] = hn::Mul(expected[band], Floats(tuning.near_threshold * tuning.near_gain));
    kept[band] = hn::Zero(kF32);
  }
  const F32 own_gain = Floats(tuning.own_gain);
  const F32 near_gain = Floats(tuning.near_gain / 9);
#pragma GCC unroll 64
  for (int k = 0; k < kFrequencies; ++k) {
    const int band = BandOf(k);
    const F32* row = near_sums + k / kCell * kCell;
    const F32 near =
        hn::Add(hn::Add(row[Before(k % kCell)], row[k % kCell]), row[After(k % kCell)]);
    const F32 seen = hn::Max(hn::Max(hn::MulSub(powers[k], own_gain, own_limit[band]),
                                     hn::MulSub(near, near_gain, near_limit[band])),
                             whole_change);
    out.keeps[k] =
        hn::ApproximateReciprocal(hn::Add(hn::MulAdd(details[k], slope, at_rest[band]), seen));
    kept[band] = hn::Add(kept[band], out.keeps[k]);
  }
#pragma GCC unroll 3
  for (int band = 0; band < kBands; ++band) {
    // From V at rest to 1, as the weight falls from that at rest to 0.
    const F32 resting = NoiseLeftAtRest(before[band], hn::Div(one, at_rest[band]), rule.novelty);
    const F32 lost = hn::NegMulAdd(hn::Mul(kept[band], at_rest[band]),
                                   Floats(1.0 / kBandFrequencies[band]), one);
    out.noise_left[band] = hn::Min(hn::MulAdd(hn::Mul(Positive(lost), Floats(tuning.change_memory)),
                                              hn::Sub(one, resting), resting),
                                   one);
  }
}

// Each history was weighed against the picture alone. Their precisions add. Leaves the sum of the
// weighted residuals in `first`.
HWY_INLINE void Combine(Weighed& first, const Weighed& second) {
  const F32 one = Floats(1);
  for (int k = 0; k < kFrequencies; ++k) {
    const F32 both = hn::Mul(first.keeps[k], second.keeps[k]);
    first.residuals[k] = hn::MulAdd(first.residuals[k], hn::Sub(first.keeps[k], both),
                                    hn::Mul(second.residuals[k], hn::Sub(second.keeps[k], both)));
    first.keeps[k] = hn::ApproximateReciprocal(hn::Sub(one, both));
  }
  for (int band = 0; band < kBands; ++band) {
    const F32 both = hn::Mul(first.noise_left[band], second.noise_left[band]);
    first.noise_left[band] =
        hn::Div(both, hn::Sub(hn::Add(first.noise_left[band], second.noise_left[band]), both));
  }
}

}  // namespace

void Merge(const MergeRule& rule, const MergeBlock& block, Arena arena) {
  const Size size = block.mean.size;
  const Size cells = CellsOf(size);
  const Tile corrections = CarveCorrections(size, arena);
  // For each band, the sum over the grids, with a halo of one cell.
  const int stride = cells.width + 2 + kFloatLanes;
  const size_t area = Size{stride, cells.height + 2}.Area();
  auto* sums = arena.Take<float>(kBands * area);
  std::fill_n(sums, kBands * area, 0.0F);
  const auto sums_at = [&](int band, int x, int y) {
    return sums + band * area + (y + 1) * stride + x + 1;
  };

  const PerFrequency& normalisation = DctNormalisation();
  ForEachDct(rule.grids, size, [&](const DctPlace& place) HWY_ATTR {
    // Lanes past the block's end may hold 0.
    const F32 deviation = hn::Max(place.MeanOf(block.deviations), Floats(1.0 / kWholeShare));
    Weighed weighed;
    Weigh(rule, block.histories[0], place, deviation, weighed);
    if (block.history_count > 1) {
      Weighed second;
      Weigh(rule, block.histories[1], place, deviation, second);
      Combine(weighed, second);
    }
    for (int u = 0; u < kCell; ++u) {
      F32 column[kCell];
#pragma GCC unroll 8
      for (int v = 0; v < kCell; ++v) {
        const int k = kCell * v + u;
        column[v] = hn::Mul(hn::Mul(weighed.residuals[k], weighed.keeps[k]),
                            hn::Set(kF32, normalisation[k]));
      }
      InvertColumn(column, u, weighed.residuals);
    }
    AddInvertedRows(weighed.residuals, rule.grids.window, place.In(corrections));
    for (int band = 0; band < kBands; ++band) {
      const F32 left = LaneOrder::ToLeftToRight(weighed.noise_left[band]);
      place.ForEachCell([&](int x, int y, float share) HWY_ATTR {
        float* sum = sums_at(band, x, y);
        StoreFloats(hn::MulAdd(left, hn::Set(kF32, share), LoadFloats(sum)), sum);
      });
    }
  });

  SubtractCorrections(block.picture, corrections, rule.grids.fraction_bits, rule.hole, block.mean);
  const F32 to_share = Floats(static_cast<double>(kWholeShare) / rule.grids.count);
  auto* shares = arena.Take<uint16_t>(stride);
  for (int band = 0; band < kBands; ++band) {
    for (int y = 0; y < cells.height; ++y) {
      for (int x = 0; x < cells.width; x += kFloatLanes)
        StoreRounded(hn::Mul(LoadFloats(sums_at(band, x, y)), to_share), shares + x);
      std::copy_n(shares, cells.width, block.noise_left[band].Row(y));
    }
  }
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(Merge);

MergeFunction Merger(SimdTarget target) { return BILATERAL_DISPATCH(Merge, target); }

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
