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

// A value for each band.
struct ByBand {
  // For NEON, GCC gives an implicit constructor the wrong target.
  HWY_INLINE ByBand() {}

  HWY_INLINE const F32& At(int u, int v) const { return bands[BandOf(kCell * v + u)]; }

  F32 bands[kBands];
};

// What one history contributes to a vector of DCTs.
struct Weighed {
  HWY_INLINE Weighed() {}

  F32 residuals[kFrequencies];
  F32 keeps[kFrequencies];  // the history's weight
  F32 noise_left[kBands];   // after the merge
};

// Neighbouring frequencies, with the outermost repeated.
constexpr int Before(int index) { return std::max(index - 1, 0); }
constexpr int After(int index) { return std::min(index + 1, kCell - 1); }

// Where an object bends or a vector is slightly off, each frequency changes in proportion to its
// detail. Fills `details`, and returns that share as fitted to the `powers` of the residual.
HWY_INLINE F32 FitChangeToDetail(const MergeRule& rule, const Tile& predicted,
                                 const F32* HWY_RESTRICT powers, const ByBand& before, F32 variance,
                                 F32* HWY_RESTRICT details) {
  const TemporalTuning& tuning = rule.tuning;
  ByBand own_noise;
  ByBand expected;
#pragma GCC unroll 3
  for (int band = 0; band < kBands; ++band) {
    own_noise.bands[band] = hn::Mul(before.bands[band], variance);
    expected.bands[band] =
        hn::Mul(hn::Add(own_noise.bands[band], variance), Floats(tuning.detail_threshold));
  }
  const F32 limit = hn::Mul(variance, Floats(tuning.detail_limit));
  F32 evidence[2] = {hn::Zero(kF32), hn::Zero(kF32)};
  F32 total[2] = {hn::Mul(hn::Mul(variance, variance), Floats(tuning.detail_prior)),
                  hn::Zero(kF32)};
  DctOfRows(predicted, details);
  for (int u = 0; u < kCell; ++u) {
    F32 signal[kCell];
    DctOfColumn(details, u, signal);
#pragma GCC unroll 8
    for (int v = 0; v < kCell; ++v) {
      const int k = kCell * v + u;
      const F32 all = hn::Mul(hn::Mul(signal[v], signal[v]), hn::Set(kF32, rule.to_detail[k]));
      const F32 detail = details[k] =
          Positive(hn::NegMulAdd(own_noise.At(u, v), hn::Set(kF32, rule.detail_noise[k]), all));
      const F32 weight = hn::Min(detail, limit);
      evidence[v % 2] = hn::MulAdd(weight, hn::Sub(powers[k], expected.At(u, v)), evidence[v % 2]);
      total[v % 2] = hn::MulAdd(weight, detail, total[v % 2]);
    }
  }
  return hn::Div(hn::Mul(Positive(hn::Add(evidence[0], evidence[1])), Floats(tuning.detail_gain)),
                 hn::Add(total[0], total[1]));
}

// Powers are relative to the variance at a whole share of deviation, of which these DCTs have
// `variance`.
template <bool kDetail>
HWY_NOINLINE void Weigh(const MergeRule& rule, const MergeBlock::History& history,
                        const DctPlace& place, F32 deviation, F32 may_move,
                        Weighed& HWY_RESTRICT out) {
  const TemporalTuning& tuning = rule.tuning;
  const F32 one = Floats(1);
  const F32 variance = hn::Mul(deviation, deviation);
  const F32 per_variance = hn::Div(one, variance);
  ByBand before;
#pragma GCC unroll 3
  for (int band = 0; band < kBands; ++band)
    before.bands[band] =
        hn::Max(place.MeanOf(history.noise_left[band]), Floats(rule.least_noise_left));

  F32 powers[kFrequencies];
  F32 near_sums[kFrequencies];
  DctOfRows(place.In(history.residual), out.residuals);
  for (int u = 0; u < kCell; ++u) {
    F32 residual[kCell];
    F32 power[kCell];
    DctOfColumn(out.residuals, u, residual);
#pragma GCC unroll 8
    for (int v = 0; v < kCell; ++v) {
      const int k = kCell * v + u;
      out.residuals[k] = residual[v];
      power[v] = hn::Mul(hn::Mul(residual[v], residual[v]), hn::Set(kF32, rule.to_power[k]));
      if (kDetail) powers[k] = power[v];
    }
#pragma GCC unroll 8
    for (int v = 0; v < kCell; ++v)
      near_sums[kCell * v + u] = hn::Add(hn::Add(power[Before(v)], power[v]), power[After(v)]);
  }
  F32 details[kFrequencies];
  F32 slope = hn::Zero(kF32);
  if (kDetail) {
    slope = hn::Mul(
        FitChangeToDetail(rule, place.In(history.predicted), powers, before, variance, details),
        hn::Mul(may_move, per_variance));
  }

  // Samples are whole units, so noise of a few counts needs a weight that still changes one.
  const F32 least_weight = hn::Max(Floats(rule.least_weight),
                                   hn::Div(Floats(1 / (3 * rule.largest_deviation)), deviation));
  const F32 longest = hn::Div(one, hn::Max(hn::Sub(one, least_weight), Floats(1e-6)));
  ByBand at_rest;  // 1 + V
  ByBand offset;   // that, less the gain times the threshold
  ByBand kept;
  ByBand kept_squares;
#pragma GCC unroll 3
  for (int band = 0; band < kBands; ++band) {
    // Noise that the history already holds is not averaged away again.
    at_rest.bands[band] =
        hn::Max(hn::MulAdd(before.bands[band], Floats(rule.novelty), one), longest);
    offset.bands[band] =
        hn::NegMulAdd(hn::Add(before.bands[band], one),
                      Floats(tuning.near_threshold * tuning.near_gain), at_rest.bands[band]);
    kept.bands[band] = kept_squares.bands[band] = hn::Zero(kF32);
  }
  const F32 near_gain = hn::Mul(per_variance, Floats(tuning.near_gain / 9));
#pragma GCC unroll 64
  for (int k = 0; k < kFrequencies; ++k) {
    const int band = BandOf(k);
    const F32* row = near_sums + k / kCell * kCell;
    const F32 near =
        hn::Add(hn::Add(row[Before(k % kCell)], row[k % kCell]), row[After(k % kCell)]);
    F32 doubt = hn::Max(hn::MulAdd(near, near_gain, offset.bands[band]), at_rest.bands[band]);
    if (kDetail) doubt = hn::MulAdd(details[k], slope, doubt);
    const F32 keep = out.keeps[k] = hn::ApproximateReciprocal(doubt);
    kept.bands[band] = hn::Add(kept.bands[band], keep);
    kept_squares.bands[band] = hn::MulAdd(keep, keep, kept_squares.bands[band]);
  }
#pragma GCC unroll 3
  for (int band = 0; band < kBands; ++band) {
    // The mean of (1 - keep)^2 + keep^2 V + 2 keep (1 - keep) C. What is not new in the picture's
    // noise has a covariance C with the history's of about V.
    const F32 keep = hn::Mul(kept.bands[band], Floats(1.0 / kBandFrequencies[band]));
    const F32 square = hn::Mul(kept_squares.bands[band], Floats(1.0 / kBandFrequencies[band]));
    const F32 shared = hn::MulAdd(hn::Sub(keep, square), Floats(2 * (1 - rule.novelty)), square);
    const F32 left = hn::MulAdd(shared, before.bands[band],
                                hn::NegMulAdd(keep, Floats(2), hn::Add(square, one)));
    out.noise_left[band] = hn::Min(hn::Max(left, Floats(1.0 / kWholeShare)), one);
  }
}

HWY_INLINE void WeighHistory(const MergeRule& rule, const MergeBlock::History& history,
                             const DctPlace& place, F32 deviation, Weighed& out) {
  const F32 may_move =
      history.may_move.origin != nullptr ? place.MeanOf(history.may_move) : hn::Zero(kF32);
  (hn::AllTrue(kF32, hn::Eq(may_move, hn::Zero(kF32)))
       ? Weigh<false>
       : Weigh<true>)(rule, history, place, deviation, may_move, out);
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
  // For each band, the sum of the noise left over the DCTs that cover a cell, and then the sum of
  // their shares, which is smaller at the edge of the picture. With a halo of one cell.
  const int stride = cells.width + 2 + kFloatLanes;
  const size_t area = Size{stride, cells.height + 2}.Area();
  auto* sums = arena.Take<float>((kBands + 1) * area);
  std::fill_n(sums, (kBands + 1) * area, 0.0F);
  const auto sums_at = [&](int band, int x, int y) {
    return sums + band * area + (y + 1) * stride + x + 1;
  };

  const PerFrequency& normalisation = DctNormalisation();
  ForEachDct(rule.grids, size, [&](const DctPlace& place) HWY_ATTR {
    // Lanes past the block's end may hold 0. The fourth power must still be a normal float.
    const F32 deviation = hn::Max(place.MeanOf(block.deviations), Floats(1.0 / kWholeShare));
    Weighed weighed;
    WeighHistory(rule, block.histories[0], place, deviation, weighed);
    if (block.history_count > 1) {
      Weighed second;
      WeighHistory(rule, block.histories[1], place, deviation, second);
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
    // The lanes past the last DCT hold anything.
    const auto real = hn::FirstN(kF32, DivideUp(size.width + place.offset.x, kCell) - place.column);
    for (int band = 0; band <= kBands; ++band) {
      const F32 left = hn::IfThenElseZero(
          real, band < kBands ? LaneOrder::ToLeftToRight(weighed.noise_left[band]) : Floats(1));
      place.ForEachCell([&](int x, int y, float share) HWY_ATTR {
        float* sum = sums_at(band, x, y);
        StoreFloats(hn::MulAdd(left, hn::Set(kF32, share), LoadFloats(sum)), sum);
      });
    }
  });

  SubtractCorrections(
      block.picture, corrections, rule.grids.fraction_bits, block.mean,
      [limits = block.limits, hole = rule.hole](I16 correction, I16 sample, int x, int y) HWY_ATTR {
        I16 limit = LoadWords(limits.Row(y) + x);
        if (hole) limit = hn::IfThenZeroElse(hn::Eq(sample, SignedWords(*hole)), limit);
        return hn::Max(hn::Min(correction, limit), hn::Neg(limit));
      });

  auto* shares = arena.Take<uint16_t>(stride);
  for (int band = 0; band < kBands; ++band) {
    for (int y = 0; y < cells.height; ++y) {
      for (int x = 0; x < cells.width; x += kFloatLanes) {
        const F32 mean = hn::Div(LoadFloats(sums_at(band, x, y)),
                                 hn::Max(LoadFloats(sums_at(kBands, x, y)), Floats(1e-6)));
        StoreRounded(hn::Mul(mean, Floats(kWholeShare)), shares + x);
      }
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
