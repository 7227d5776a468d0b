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
  // For NEON, GCC gives an implicit constructor the wrong target.
  HWY_INLINE Weighed() {}

  I16 residuals[kFrequencies];
  I16 keeps[kFrequencies];  // the history's weight
  I16 noise_left[kBands];   // after the merge
  I16 lost;                 // the mean weight that change has cost the history
};

// The noise of a vector of DCTs.
struct Deviation {
  HWY_INLINE Deviation(const MergeRule& rule, I16 shares) {
    // A history has no weight at a third of a unit. Lanes past the block's end may hold anything.
    const F32 least = Floats(0.25);
#pragma GCC unroll 2
    for (int half = 0; half < kHalves; ++half) {
      units[half] = hn::Max(
          hn::Mul(HalfAsFloats(shares, half), Floats(rule.largest_deviation / kWholeShare)), least);
      inverse[half] = hn::Div(Floats(1), units[half]);
    }
  }

  HWY_INLINE LaneGain ScaledTo(float scale) const {
    return LaneGain([&](int half) HWY_ATTR { return hn::Mul(inverse[half], Floats(scale)); });
  }

  F32 units[kHalves];
  F32 inverse[kHalves];
};

// Neighbouring frequencies, with the outermost repeated.
constexpr int Before(int index) { return std::max(index - 1, 0); }
constexpr int After(int index) { return std::min(index + 1, kCell - 1); }

// The square of a coefficient times its fraction, up to that of `most`.
HWY_INLINE U16 PowerOf(I16 coefficient, const EightWords& fraction, int most) {
  const U16 root =
      Unsigned(hn::Min(hn::Abs(Times(coefficient, LoadEight(fraction))), SignedWords(most)));
  return hn::Mul(root, root);
}

// Where an object bends or a vector is slightly off, each frequency changes in proportion to its
// detail. Fills `details`, and returns that share as fitted to the `powers` of the residual.
HWY_INLINE LaneGain FitChangeToDetail(const MergeRule& rule, const Tile& predicted,
                                      const Deviation& deviation, const U16* HWY_RESTRICT powers,
                                      const I16* before, I16 may_move, I16* HWY_RESTRICT details) {
  constexpr int kMostRoot = 181;  // its square is a signed word
  const TemporalTuning& tuning = rule.tuning;
  const I16 threshold = SignedWords(static_cast<int>(PowerScale(tuning) * tuning.detail_threshold));
  // Weights are at most an eighth, so that a column's sums fit.
  const int limit = std::clamp(static_cast<int>(kDetailScale * tuning.detail_limit), 1, 1 << 12);
  const int to_weight = (1 << 12) / limit;
  const float per_weight = static_cast<float>(to_weight) * kDetailScale / (1 << 15);
  F32 evidence[kHalves];
  F32 total[kHalves];
#pragma GCC unroll 2
  for (int half = 0; half < kHalves; ++half) {
    evidence[half] = hn::Zero(kF32);
    total[half] = Floats(tuning.detail_prior * kDetailScale * per_weight);
  }
  I16 expected[kBands];
#pragma GCC unroll 3
  for (int band = 0; band < kBands; ++band)
    expected[band] = hn::Add(threshold, Times(threshold, before[band]));

  DctOfRows<true>(predicted, deviation.ScaledTo(kHistoryScale), details);
  for (int u = 0; u < kCell; ++u) {
    I16 signal[kCell];
    DctOfColumn(details, u, signal);
    I16 own_evidence = hn::Zero(kI16);
    I16 own_total = own_evidence;
#pragma GCC unroll 8
    for (int v = 0; v < kCell; ++v) {
      const int k = kCell * v + u;
      const int band = BandIn(BandOf(u), v);
      const I16 detail = details[k] =
          Signed(hn::SaturatedSub(PowerOf(signal[v], rule.to_detail[k], kMostRoot),
                                  Unsigned(Times(before[band], LoadEight(rule.detail_noise[k])))));
      const I16 weight = hn::Mul(hn::Min(detail, SignedWords(limit)), SignedWords(to_weight));
      const I16 excess = hn::Sub(Signed(hn::Min(powers[k], Words(INT16_MAX))), expected[band]);
      own_evidence = hn::Add(own_evidence, Times(excess, weight));
      own_total = hn::Add(own_total, Times(detail, weight));
    }
#pragma GCC unroll 2
    for (int half = 0; half < kHalves; ++half) {
      evidence[half] = hn::Add(evidence[half], HalfAsFloats(own_evidence, half));
      total[half] = hn::Add(total[half], HalfAsFloats(own_total, half));
    }
  }
  const F32 gain = Floats(tuning.detail_gain * kChangeScale / (PowerScale(tuning) * kWholeShare));
  return LaneGain([&](int half) HWY_ATTR {
    const F32 share = hn::Div(Positive(evidence[half]), total[half]);
    return hn::Min(hn::Mul(hn::Mul(share, gain), HalfAsFloats(may_move, half)), Floats(1 << 14));
  });
}

// The history's weight in one band, by the change. Words have no reciprocal, but with t = 1 - W/16,
// t (tail + head t^16) is within 0.04 of 1 / (1 + V + W).
struct Weighting {
  HWY_INLINE Weighting() {}

  HWY_INLINE I16 At(I16 t) const {
    I16 power = t;
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) power = Times(power, power);
    return Times(t, hn::Add(tail, Times(head, power)));
  }

  HWY_INLINE void Count(I16 keep) {
    const I16 own = hn::Sub(at_rest, keep);
    const I16 part = hn::ShiftRight<kSumBits>(own);
    lost = hn::Add(lost, part);
    lost_squares = hn::Add(lost_squares, Times(own, part));
  }

  static constexpr int kSumBits = 5;

  I16 at_rest;
  I16 head;
  I16 tail;
  U16 room;  // the sum of 3x3 powers at which t is 0
  // Sums of what the change takes from the weight, and of its square, over 2^kSumBits.
  I16 lost;
  I16 lost_squares;
};

// The mean of (1 - keep)^2 + keep^2 V + 2 keep (1 - keep) C. What is not new in the picture's
// noise has a covariance C with the history's of about V.
HWY_INLINE I16 NoiseLeft(const MergeRule& rule, const Weighting& weighting, int band, I16 before) {
  constexpr int kCounted[kBands] = {24, 12, 4};
  const auto mean = [&](I16 sum) HWY_ATTR {
    const I16 eighth = Times(sum, Fraction((1 << Weighting::kSumBits) / (8.0 * kCounted[band])));
    return hn::ShiftLeft<3>(eighth);
  };
  const I16 whole = SignedWords(kWholeShare);
  const I16 least = hn::Sub(whole, weighting.at_rest);
  const I16 lost = mean(weighting.lost);
  // Means of the picture's weight, of its square, and of its product with the history's.
  const I16 own = hn::SaturatedAdd(least, lost);
  const I16 square = hn::SaturatedAdd(hn::SaturatedAdd(Times(least, own), Times(least, lost)),
                                      mean(weighting.lost_squares));
  const I16 product = hn::Sub(own, square);
  const I16 shared =
      hn::SaturatedAdd(hn::Sub(whole, own), Times(product, Fraction(1 - 2 * rule.novelty)));
  return hn::Max(hn::SaturatedAdd(square, Times(shared, before)), SignedWords(1));
}

template <bool kDetail>
HWY_NOINLINE HWY_FLATTEN void Weigh(const MergeRule& rule, const MergeBlock::History& history,
                                    const DctPlace& place, const Deviation& deviation, I16 may_move,
                                    Weighed& HWY_RESTRICT out) {
  constexpr int kMostRoot = 255;
  const TemporalTuning& tuning = rule.tuning;
  I16 before[kBands];
#pragma GCC unroll 3
  for (int band = 0; band < kBands; ++band)
    before[band] = hn::Max(place.MeanOf(history.noise_left[band]), Fraction(rule.least_noise_left));

  U16 powers[kFrequencies];
  U16 near_sums[kFrequencies];
  DctOfRows<false>(place.In(history.residual), deviation.ScaledTo(kResidualScale), out.residuals);
  for (int u = 0; u < kCell; ++u) {
    I16 residual[kCell];
    U16 power[kCell];
    DctOfColumn(out.residuals, u, residual);
#pragma GCC unroll 8
    for (int v = 0; v < kCell; ++v) {
      const int k = kCell * v + u;
      out.residuals[k] = residual[v];
      power[v] = PowerOf(residual[v], rule.to_power[k], kMostRoot);
      if (kDetail) powers[k] = power[v];
    }
#pragma GCC unroll 4
    for (int v = 0; v < kCell; v += 2) {
      const U16 pair = hn::SaturatedAdd(power[v], power[v + 1]);
      near_sums[kCell * v + u] = hn::SaturatedAdd(pair, power[Before(v)]);
      near_sums[kCell * (v + 1) + u] = hn::SaturatedAdd(pair, power[After(v + 1)]);
    }
  }

  // Samples are whole units, so noise of a few counts needs a weight that still changes one.
  const I16 longest = FromHalves([&](int half) HWY_ATTR {
    const F32 least =
        hn::Max(Floats(rule.least_weight), hn::Mul(deviation.inverse[half], Floats(1.0 / 3)));
    return Positive(hn::NegMulAdd(least, Floats(kWholeShare), Floats(kWholeShare)));
  });
  // Where the mean differs by 16 deviations, the transform may have lost the noise. It starts
  // again.
  const auto overflows =
      hn::Eq(hn::Max(out.residuals[0], hn::Not(out.residuals[0])), SignedWords(INT16_MAX));
  const I16 threshold =
      SignedWords(static_cast<int>(9 * PowerScale(tuning) * tuning.near_threshold));
  Weighting weightings[kBands];
#pragma GCC unroll 3
  for (int band = 0; band < kBands; ++band) {
    Weighting& own = weightings[band];
    // Noise that the history already holds is not averaged away again.
    const I16 kalman = FromHalves([&](int half) HWY_ATTR {
      return hn::Div(Floats(kWholeShare),
                     hn::MulAdd(HalfAsFloats(before[band], half),
                                Floats(rule.novelty / kWholeShare), Floats(1)));
    });
    own.at_rest = hn::IfThenZeroElse(overflows, hn::Min(kalman, longest));
    own.tail = hn::Min(hn::ShiftRight<1>(own.at_rest), Fraction(0.25));
    own.head = hn::Sub(own.at_rest, own.tail);
    own.room = hn::Add(Unsigned(hn::SaturatedAdd(threshold, Times(threshold, before[band]))),
                       Words(INT16_MAX));
    own.lost = own.lost_squares = hn::Zero(kI16);
  }

  // `change(k)` adds to what the neighbouring frequencies show.
  const auto weigh = [&](const auto& change) HWY_ATTR {
    ForEachColumn([&](int u, int first_band) HWY_ATTR {
#pragma GCC unroll 8
      for (int v = 0; v < kCell; ++v) {
        const int band = BandIn(first_band, v);
        Weighting& own = weightings[band];
        const U16* row = near_sums + kCell * v;
        const U16 near = hn::SaturatedAdd(hn::SaturatedAdd(row[Before(u)], row[u]), row[After(u)]);
        const U16 t = hn::Min(hn::SaturatedSub(own.room, near), Words(INT16_MAX));
        const I16 keep = out.keeps[kCell * v + u] = own.At(Signed(change(t, kCell * v + u)));
        // Neighbours have nearly the same weight, so half of the finest band speaks for all of it.
        if (band > 0 || v % 4 == 1 || v % 4 == 2) own.Count(keep);
      }
    });
  };
  if constexpr (kDetail) {
    I16 details[kFrequencies];
    const LaneGain slope = FitChangeToDetail(rule, place.In(history.predicted), deviation, powers,
                                             before, may_move, details);
    weigh([&](U16 t, int k)
              HWY_ATTR { return hn::SaturatedSub(t, Unsigned(slope.OfPositive(details[k]))); });
  } else {
    weigh([](U16 t, int /*k*/) HWY_ATTR { return t; });
  }
  out.lost = hn::Add(weightings[0].lost,
                     hn::ShiftRight<1>(hn::Add(weightings[1].lost, weightings[2].lost)));
#pragma GCC unroll 3
  for (int band = 0; band < kBands; ++band)
    out.noise_left[band] = NoiseLeft(rule, weightings[band], band, before[band]);
}

HWY_INLINE void WeighHistory(const MergeRule& rule, const MergeBlock::History& history,
                             const DctPlace& place, const Deviation& deviation, Weighed& out) {
  const I16 may_move =
      history.may_move.origin != nullptr ? place.MeanOf(history.may_move) : hn::Zero(kI16);
  (hn::AllTrue(kI16, hn::Eq(may_move, hn::Zero(kI16)))
       ? Weigh<false>
       : Weigh<true>)(rule, history, place, deviation, may_move, out);
}

// Each history was weighed against the picture alone. Their precisions add. Leaves the sum of the
// weighted residuals in `first`.
HWY_INLINE void Combine(Weighed& first, const Weighed& second) {
  const I16 whole = SignedWords(kWholeShare);
  // Of 2^15. Both are positive, and the part is the smaller.
  const auto share = [](I16 part, I16 total) HWY_ATTR {
    return FromHalves([&](int half) HWY_ATTR {
      return hn::Div(hn::Mul(HalfAsFloats(hn::Min(part, total), half), Floats(kWholeShare)),
                     hn::Max(HalfAsFloats(total, half), Floats(1)));
    });
  };
  for (int k = 0; k < kFrequencies; ++k) {
    const I16 both = Times(first.keeps[k], second.keeps[k]);
    const I16 total = hn::Sub(whole, both);
    first.residuals[k] =
        hn::SaturatedAdd(Times(first.residuals[k], share(hn::Sub(first.keeps[k], both), total)),
                         Times(second.residuals[k], share(hn::Sub(second.keeps[k], both), total)));
    first.keeps[k] = whole;
  }
  first.lost = hn::Max(first.lost, second.lost);
  for (int band = 0; band < kBands; ++band) {
    const I16 earlier = first.noise_left[band];
    const I16 later = second.noise_left[band];
    first.noise_left[band] = Times(
        later, share(earlier, hn::SaturatedAdd(earlier, Times(later, hn::Sub(whole, earlier)))));
  }
}

// What the DCTs say of the cells that they cover.
class CellSums {
 public:
  CellSums(Size block, int grids, Arena& arena)
      : block_(block), per_sample_((1 << 15) / (kFrequencies * grids)) {
    // With a halo of one cell.
    const Size cells = CellsOf(block);
    const int stride = cells.width + 2 + kWordLanes;
    const size_t area = Size{stride, cells.height + 2}.Area();
    auto* words = arena.Take<uint16_t>(kSums * area);
    std::fill_n(words, kSums * area, 0);
    for (int i = 0; i < kSums; ++i) sums_[i] = Tile{words + i * area, stride, {}}.Part(1, 1, cells);
  }

  HWY_INLINE void Add(const DctPlace& place, const Weighed& weighed) const {
    // The lanes past the last DCT hold anything.
    const auto real =
        hn::FirstN(kI16, DivideUp(block_.width + place.offset.x, kCell) - place.column);
    I16 values[kSums];
#pragma GCC unroll 3
    for (int band = 0; band < kBands; ++band)
      values[band] = hn::IfThenElseZero(real, LaneOrder::ToLeftToRight(weighed.noise_left[band]));
    values[kShares] = hn::IfThenElseZero(real, SignedWords(kWholeShare));
    values[kLost] = hn::IfThenElseZero(real, LaneOrder::ToLeftToRight(weighed.lost));
    place.ForEachCell([&](int x, int y, int samples) HWY_ATTR {
      const I16 share = SignedWords(std::min(samples * per_sample_, kWholeShare));
#pragma GCC unroll 5
      for (int i = 0; i < kSums; ++i) {
        if (i == kLost && place.grid > 0) break;
        uint16_t* sum = sums_[i].Row(y) + x;
        StoreWords(hn::SaturatedAdd(Times(values[i], share), LoadWords(sum)), sum);
      }
    });
  }

  // Where the first grid found no change, every other would give nearly the same.
  HWY_INLINE bool Changed(const DctPlace& place) const {
    // Well above what white noise alone costs.
    constexpr double kLeastLost = 1.0 / 32;
    const I16 least = SignedWords(static_cast<int>(kLeastLost * kFrequencies * per_sample_));
    return !hn::AllTrue(kI16, hn::Lt(place.MeanOf(sums_[kLost]), least));
  }

  void WriteNoiseLeft(const std::array<Tile, kBands>& bands, Arena arena) const {
    const Size cells = CellsOf(block_);
    const Tile rows = CarveTile({cells.width, kBands}, arena);
    for (int y = 0; y < cells.height; ++y) {
      for (int x = 0; x < cells.width; x += kFloatLanes) {
        const F32 scale = hn::Div(Floats(kWholeShare),
                                  hn::Max(LoadAsFloats(sums_[kShares].Row(y) + x), Floats(1)));
#pragma GCC unroll 3
        for (int band = 0; band < kBands; ++band) {
          StoreRounded(
              hn::Min(hn::Mul(LoadAsFloats(sums_[band].Row(y) + x), scale), Floats(kWholeShare)),
              rows.Row(band) + x);
        }
      }
      for (int band = 0; band < kBands; ++band)
        std::copy_n(rows.Row(band), cells.width, bands[band].Row(y));
    }
  }

 private:
  // After the noise left in each band: the DCTs' shares of the cell, which sum to less where some
  // were left out, and the weight lost in the first grid.
  static constexpr int kShares = kBands;
  static constexpr int kLost = kBands + 1;
  static constexpr int kSums = kBands + 2;

  Size block_;
  int per_sample_;  // the share of a cell for each of its samples that a DCT covers
  std::array<Tile, kSums> sums_;
};

HWY_INLINE void FetchRows(const Tile& mean, const DctPlace& place) {
  const int right = std::min(kCell * place.column + kDctSpan, mean.size.width);
  for (int y = kCell * place.row; y < std::min(kCell * (place.row + 1), mean.size.height); ++y) {
    for (int x = RoundUp(kCell * place.column, kTileAlignment); x < right; x += kTileAlignment)
      hwy::Prefetch(mean.Row(y) + x);
  }
}

void WriteMean(const MergeRule& rule, const MergeBlock& block, const Tile& corrections) {
  const Size size = block.mean.size;
  for (int y = 0; y < size.height; y += kCell) {
    const auto subtract = [&](const auto& limited) HWY_ATTR {
      SubtractCorrections(
          block.picture.Part(0, y), corrections.Part(0, y), rule.grids.fraction_bits,
          block.mean.Part(0, y, {size.width, std::min(kCell, size.height - y)}), limited);
    };
    const bool has_limits = block.has_limits[y / kCell];
    if (!has_limits && !rule.hole) {
      subtract(Unlimited());
      continue;
    }
    subtract([limits = block.limits.Part(0, y), has_limits, hole = rule.hole](
                 I16 correction, I16 sample, int x, int row) HWY_ATTR {
      I16 limit = has_limits ? LoadWords(limits.Row(row) + x) : SignedWords(INT16_MAX);
      if (hole) limit = hn::IfThenZeroElse(hn::Eq(sample, SignedWords(*hole)), limit);
      return hn::Max(hn::Min(correction, limit), hn::Neg(limit));
    });
  }
}

}  // namespace

void Merge(const MergeRule& rule, const MergeBlock& block, Arena arena) {
  const Size size = block.mean.size;
  const Tile corrections = CarveCorrections(size, arena);
  const CellSums cells(size, rule.grids.count, arena);
  const WordsPerFrequency& fractions = InverseDctFractions();
  const F32 to_corrections =
      Floats(std::ldexp(1 / (kResidualScale * kDctGrowth), rule.grids.fraction_bits));
  ForEachDct(rule.grids, size, [&](const DctPlace& place) HWY_ATTR {
    if (place.grid > 0 && !cells.Changed(place)) return;
    // The transform leaves the memory idle.
    if (place.grid == 0) FetchRows(block.mean, place);
    const Deviation deviation(rule, place.MeanOf(block.deviations));
    Weighed weighed;
    WeighHistory(rule, block.histories[0], place, deviation, weighed);
    if (block.history_count > 1) {
      Weighed second;
      WeighHistory(rule, block.histories[1], place, deviation, second);
      Combine(weighed, second);
    }
    cells.Add(place, weighed);
    for (int u = 0; u < kCell; ++u) {
      I16 column[kCell];
#pragma GCC unroll 8
      for (int v = 0; v < kCell; ++v)
        column[v] = Times(weighed.residuals[kCell * v + u], weighed.keeps[kCell * v + u]);
      InvertColumn(column, u, fractions, weighed.residuals);
    }
    const LaneGain gain([&](int half)
                            HWY_ATTR { return hn::Mul(deviation.units[half], to_corrections); });
    BlendInvertedRows(weighed.residuals, gain, rule.grids, place.grid, place.In(corrections));
  });
  WriteMean(rule, block, corrections);
  cells.WriteNoiseLeft(block.noise_left, arena);
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(Merge);

MergeFunction Merger(SimdTarget target) { return BILATERAL_DISPATCH(Merge, target); }

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
