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
  F32 evidence = hn::Zero(kF32);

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

  // Samples are whole units, so noise of a few counts needs a weight that still changes one.
  const F32 least_weight = hn::Max(Floats(rule.least_weight),
                                   hn::Div(Floats(1 / (3 * rule.largest_deviation)), deviation));
  const F32 longest = hn::Div(one, hn::Max(hn::Sub(one, least_weight), Floats(1e-6)));
  F32 at_rest[kBands];  // 1 / keep
  F32 own_limit[kBands];
  F32 near_limit[kBands];
  F32 kept[kBands];
  F32 kept_squares[kBands];
#pragma GCC unroll 3
  for (int band = 0; band < kBands; ++band) {
    // Noise that the history already holds is not averaged away again.
    at_rest[band] = hn::Max(hn::MulAdd(before[band], Floats(rule.novelty), one), longest);
    own_limit[band] = hn::Mul(expected[band], Floats(tuning.own_threshold * tuning.own_gain));
    near_limit[band] = hn::Mul(expected[band], Floats(tuning.near_threshold * tuning.near_gain));
    kept[band] = kept_squares[band] = hn::Zero(kF32);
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
                             hn::Zero(kF32));
    out.keeps[k] =
        hn::ApproximateReciprocal(hn::Add(hn::MulAdd(details[k], slope, at_rest[band]), seen));
    kept[band] = hn::Add(kept[band], out.keeps[k]);
    kept_squares[band] = hn::MulAdd(out.keeps[k], out.keeps[k], kept_squares[band]);
  }
#pragma GCC unroll 3
  for (int band = 0; band < kBands; ++band) {
    // The mean of (1 - keep)^2 + keep^2 V + 2 keep (1 - keep) C. What is not new in the picture's
    // noise has a covariance C with the history's of about V.
    const F32 keep = hn::Mul(kept[band], Floats(1.0 / kBandFrequencies[band]));
    const F32 square = hn::Mul(kept_squares[band], Floats(1.0 / kBandFrequencies[band]));
    const F32 shared = hn::MulAdd(hn::Sub(keep, square), Floats(2 * (1 - rule.novelty)), square);
    const F32 left =
        hn::MulAdd(shared, before[band], hn::NegMulAdd(keep, Floats(2), hn::Add(square, one)));
    out.noise_left[band] = hn::Min(hn::Max(left, Floats(1.0 / kWholeShare)), one);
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

// A thin thing, such as a raindrop, changes every frequency too little to be seen there. So each
// sample's correction is limited too, and falls to a floor as its residual and a neighbour's both
// reach the cutoff. Raises `limits` to what this history allows.
void AllowCorrections(const MergeRule& rule, const MergeBlock& block,
                      const MergeBlock::History& history, bool first, const Tile limits,
                      Arena arena) {
  const Size size = limits.size;
  auto* cutoffs = arena.Take<uint16_t>(RoundUp(size.width, kCell));
  for (int top = 0; top < size.height; top += kCell) {
    const uint16_t* deviations = block.deviations.Row(top / kCell);
    const uint16_t* noise_left = history.noise_left[0].Row(top / kCell);
    // (2 + V) / 2 is the root of 1 + V, to 6%.
    const auto scale = static_cast<float>(rule.pair_cutoff / (2 * Square(kWholeShare)));
    for (int x = 0; kCell * x < size.width; ++x) {
      const float cutoff = scale * static_cast<float>(deviations[x]) *
                           static_cast<float>(2 * kWholeShare + noise_left[x]);
      std::fill_n(cutoffs + kCell * x, kCell,
                  static_cast<uint16_t>(std::min(cutoff + 1, float{INT16_MAX})));
    }
    const int rows = std::min(kCell, size.height - top);
    for (int x = 0; x < size.width; x += kWordLanes) {
      const U16 cutoff = hn::LoadU(kU16, cutoffs + x);
      const I16 least = hn::MulFixedPoint15(
          hn::BitCast(kI16, cutoff),
          SignedWords(static_cast<int>(rule.tuning.pair_floor_share * INT16_MAX)));
      const uint16_t* row = history.residual.Row(top - 1) + x;
      // Of the three samples above, and of the two beside this one.
      I16 own = LoadWords(row);
      I16 lowest_above = hn::Min(hn::Min(LoadWords(row - 1), LoadWords(row + 1)), own);
      I16 highest_above = hn::Max(hn::Max(LoadWords(row - 1), LoadWords(row + 1)), own);
      row += history.residual.stride;
      own = LoadWords(row);
      I16 lowest_beside = hn::Min(LoadWords(row - 1), LoadWords(row + 1));
      I16 highest_beside = hn::Max(LoadWords(row - 1), LoadWords(row + 1));
      for (int y = top; y < top + rows; ++y) {
        row += history.residual.stride;
        const I16 below = LoadWords(row);
        const I16 lowest_next = hn::Min(LoadWords(row - 1), LoadWords(row + 1));
        const I16 highest_next = hn::Max(LoadWords(row - 1), LoadWords(row + 1));
        const I16 lowest =
            hn::Min(hn::Min(lowest_above, lowest_beside), hn::Min(lowest_next, below));
        const I16 highest =
            hn::Max(hn::Max(highest_above, highest_beside), hn::Max(highest_next, below));
        const I16 shared = hn::Abs(hn::Min(hn::Max(own, lowest), highest));
        const I16 room = hn::BitCast(kI16, hn::SaturatedSub(cutoff, hn::BitCast(kU16, shared)));
        const I16 limit = hn::Max(hn::SaturatedAdd(hn::SaturatedAdd(room, room), room), least);
        StoreWords(first ? limit : hn::Max(limit, LoadWords(limits.Row(y) + x)), limits.Row(y) + x);
        lowest_above = hn::Min(lowest_beside, own);
        highest_above = hn::Max(highest_beside, own);
        own = below;
        lowest_beside = lowest_next;
        highest_beside = highest_next;
      }
    }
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

  const Tile limits = CarveTile(size, arena);
  for (int i = 0; i < block.history_count; ++i)
    AllowCorrections(rule, block, block.histories[i], i == 0, limits, arena);
  SubtractCorrections(block.picture, corrections, rule.grids.fraction_bits, block.mean,
                      [limits, hole = rule.hole](I16 correction, I16 sample, int x, int y)
                          HWY_ATTR {
                            I16 limit = LoadWords(limits.Row(y) + x);
                            if (hole)
                              limit = hn::IfThenZeroElse(hn::Eq(sample, SignedWords(*hole)), limit);
                            return hn::Max(hn::Min(correction, limit), hn::Neg(limit));
                          });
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
