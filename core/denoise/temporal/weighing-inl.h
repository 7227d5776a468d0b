// The weight of one history at each frequency, for a vector of DCTs. See frequency_merge.h.
#if defined(BILATERAL_CORE_DENOISE_TEMPORAL_WEIGHING_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_DENOISE_TEMPORAL_WEIGHING_INL_H_
#undef BILATERAL_CORE_DENOISE_TEMPORAL_WEIGHING_INL_H_
#else
#define BILATERAL_CORE_DENOISE_TEMPORAL_WEIGHING_INL_H_
#endif

#include "core/denoise/planes/dct-inl.h"
#include "core/denoise/temporal/frequency_merge.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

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
// t (tail + head t^16) is within 0.06 of 1 / (1 + V + W).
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

// Fills `residuals` with the coefficients, and `near_sums` with the sum of three powers down each
// column. `powers` is filled only with `kDetail`.
template <bool kDetail>
HWY_INLINE void TransformResidual(const MergeRule& rule, const Tile& residual_samples,
                                  const Deviation& deviation, I16* HWY_RESTRICT residuals,
                                  U16* HWY_RESTRICT powers, U16* HWY_RESTRICT near_sums) {
  constexpr int kMostRoot = 255;  // its square is an unsigned word
  DctOfRows<false>(residual_samples, deviation.ScaledTo(kResidualScale), residuals);
  for (int u = 0; u < kCell; ++u) {
    I16 residual[kCell];
    U16 power[kCell];
    DctOfColumn(residuals, u, residual);
#pragma GCC unroll 8
    for (int v = 0; v < kCell; ++v) {
      const int k = kCell * v + u;
      residuals[k] = residual[v];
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
}

// `before` is V, and `threshold` the sum of 3x3 powers that is put down to noise at a V of 0.
HWY_INLINE void StartWeighting(const MergeRule& rule, I16 before, I16 most_weight, I16 threshold,
                               Weighting& weighting) {
  // Noise that the history already holds is not averaged away again.
  const I16 kalman = FromHalves([&](int half) HWY_ATTR {
    return hn::Div(Floats(kWholeShare), hn::MulAdd(HalfAsFloats(before, half),
                                                   Floats(rule.novelty / kWholeShare), Floats(1)));
  });
  weighting.at_rest = hn::Min(kalman, most_weight);
  weighting.tail = hn::Min(hn::ShiftRight<1>(weighting.at_rest), Fraction(0.25));
  weighting.head = hn::Sub(weighting.at_rest, weighting.tail);
  weighting.room =
      hn::Add(Unsigned(hn::SaturatedAdd(threshold, Times(threshold, before))), Words(INT16_MAX));
  weighting.lost = weighting.lost_squares = hn::Zero(kI16);
}

template <bool kDetail>
HWY_NOINLINE HWY_FLATTEN void Weigh(const MergeRule& rule, const MergeBlock::History& history,
                                    const DctPlace& place, const Deviation& deviation, I16 may_move,
                                    Weighed& HWY_RESTRICT out) {
  const TemporalTuning& tuning = rule.tuning;
  I16 before[kBands];
#pragma GCC unroll 3
  for (int band = 0; band < kBands; ++band)
    before[band] = hn::Max(place.MeanOf(history.noise_left[band]), Fraction(rule.least_noise_left));

  U16 powers[kFrequencies];
  U16 near_sums[kFrequencies];
  TransformResidual<kDetail>(rule, place.In(history.residual), deviation, out.residuals, powers,
                             near_sums);

  // Samples are whole units, so noise of a few counts needs a weight that still changes one.
  const I16 longest = FromHalves([&](int half) HWY_ATTR {
    const F32 least =
        hn::Max(Floats(rule.least_weight), hn::Mul(deviation.inverse[half], Floats(1.0 / 3)));
    return Positive(hn::NegMulAdd(least, Floats(kWholeShare), Floats(kWholeShare)));
  });
  // From a mean difference of 16 deviations on, words may lose the noise. The history starts again.
  const auto overflows =
      hn::Eq(hn::Max(out.residuals[0], hn::Not(out.residuals[0])), SignedWords(INT16_MAX));
  const auto in_words = [&](float threshold) HWY_ATTR {
    return SignedWords(static_cast<int>(9 * PowerScale(tuning) * threshold));
  };
  const I16 still =
      in_words(history.may_move.origin != nullptr ? tuning.still_threshold : tuning.near_threshold);
  const I16 threshold =
      hn::Add(still, Times(hn::Sub(in_words(tuning.near_threshold), still), may_move));
  Weighting weightings[kBands];
#pragma GCC unroll 3
  for (int band = 0; band < kBands; ++band)
    StartWeighting(rule, before[band], hn::IfThenZeroElse(overflows, longest), threshold,
                   weightings[band]);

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
  // Half of the 64 weights, each over 32.
  out.lost =
      hn::IfThenElse(overflows, SignedWords(kWholeShare),
                     hn::Add(weightings[0].lost,
                             hn::ShiftRight<1>(hn::Add(weightings[1].lost, weightings[2].lost))));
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

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_DENOISE_TEMPORAL_WEIGHING_INL_H_
