#include "core/denoise/temporal/temporal_mean.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/temporal/temporal_mean.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

namespace {

constexpr Size kHalo = TemporalRule::kHalo;
constexpr int kRows = kGroup.height;
// Eight squares of it fit 31 bits.
constexpr int kLargestResidual = 16383;
// A lone sample keeps its history up to half this many deviations of the residual, which noise
// exceeds in one sample of 2000, and has none from here on.
constexpr double kSampleCutoff = 7;

// Where either is a hole, the picture stands for its own history.
void BridgeHoles(const TemporalBlock& block, int hole) {
  const Tile picture = block.picture.Widened(kHalo);
  const Tile predicted = block.predicted.Widened(kHalo);
  const Size groups = GroupsOf(block.picture.size);
  for (int y = 0; y < groups.height; ++y) {
    for (int x = 0; x < groups.width; x += kFloatLanes) {
      I32 count = hn::Zero(kI32);
      for (int i = 0; i < kRows * kSteps; ++i) {
        const I16 words = LoadWords(block.predicted.Row(kRows * y + i % kRows) + 2 * x + i / kRows);
        const I16 missing = hn::VecFromMask(kI16, hn::Eq(words, SignedWords(hole)));
        count = AddPairs(hn::Neg(missing), count);
      }
      uint16_t* left = block.predicted_noise_left.Row(y) + x;
      const F32 fresh =
          hn::Mul(hn::Sqrt(AsFloats(count)), Floats(kWholeShare / std::sqrt(kGroup.Area())));
      StoreRounded(hn::Max(LoadAsFloats(left), fresh), left);
    }
  }
  for (int y = 0; y < picture.size.height; ++y) {
    for (int x = 0; x < picture.size.width; x += kWordLanes) {
      const I16 now = LoadWords(picture.Row(y) + x);
      const I16 before = LoadWords(predicted.Row(y) + x);
      const auto either = hn::Or(hn::Eq(now, SignedWords(hole)), hn::Eq(before, SignedWords(hole)));
      StoreWords(hn::IfThenElse(either, now, before), predicted.Row(y) + x);
    }
  }
}

// Sums down the columns of groups, from the left edge of the halo.
struct Sums {
  static constexpr int kGroups = RoundUp(kBlock.width / kGroup.width + 4, 16) + 16;

  float last_powers[kGroups];  // of the rows between the middles of two groups
  float last_drifts[kGroups];
  float powers[kGroups];  // of a window
  float drifts[kGroups];
};

// Turns the rows of `predicted` around the top of group row `y` into residuals. That completes the
// windows of the groups above.
template <bool kExposed>
HWY_INLINE void AddRows(Exposure exposure, const TemporalBlock& block, int y, Sums& sums) {
  const I16 offset = SignedWords(static_cast<int>(std::lround(exposure.offset)));
  const I16 gain = SignedWords(static_cast<int>(std::lround(exposure.gain * (1 << 15))));
  const Tile picture = block.picture.Part(-kHalo.width, kRows * y - kHalo.height);
  const Tile predicted = block.predicted.Part(-kHalo.width, kRows * y - kHalo.height);
  const int width = block.picture.size.width / 2 + kHalo.width;
  for (int x = 0; x < width; x += kFloatLanes) {
    ProductSums squares;
    I32 drift = hn::Zero(kI32);
#pragma GCC unroll 8
    for (int i = 0; i < kRows * kSteps; ++i) {
      const int at = 2 * x + i / kRows;
      I16 before = LoadWords(predicted.Row(i % kRows) + at);
      if (kExposed)
        before = hn::SaturatedAdd(before, hn::Add(hn::MulFixedPoint15(before, gain), offset));
      const I16 difference = hn::SaturatedSub(LoadWords(picture.Row(i % kRows) + at), before);
      const I16 residual = hn::Min(hn::Max(difference, SignedWords(-kLargestResidual)),
                                   SignedWords(kLargestResidual));
      StoreWords(residual, predicted.Row(i % kRows) + at);
      squares.Add(residual, residual);
      drift = AddPairs(residual, drift);
    }
    const F32 power = AsFloats(squares.Total());
    StoreFloats(hn::Add(LoadFloats(sums.last_powers + x), power), sums.powers + x);
    StoreFloats(hn::Add(LoadFloats(sums.last_drifts + x), AsFloats(drift)), sums.drifts + x);
    StoreFloats(power, sums.last_powers + x);
    StoreFloats(AsFloats(drift), sums.last_drifts + x);
  }
}

HWY_INLINE void MixRows(const TemporalRule rule, const TemporalBlock& block, int y,
                        const Sums& sums) {
  const F32 one = Floats(1);
  const float* noise = block.noise[y];
  const uint16_t* left_before = block.predicted_noise_left.Row(y);
  uint16_t* left = block.noise_left.Row(y);
  const Tile picture = block.picture.Part(0, kRows * y);
  const Tile residuals = block.predicted.Part(0, kRows * y);
  const Tile mean = block.mean.Part(0, kRows * y);
  const int width = block.picture.size.width / 2;
  const float deviation = std::sqrt(rule.variance);
  const F32 per_largest = Floats(1 / (deviation * block.largest_noise));
  uint16_t* deviations = block.deviations.Row(y);
  const F32 per_window = Floats(1.0 / kWindow.Area());
  for (int x = 0; x < width; x += kFloatLanes) {
    const F32 sigma = hn::Mul(LoadFloats(noise + x), Floats(deviation));
    const F32 per_sigma = hn::Div(one, sigma);
    const F32 share = hn::Mul(LoadAsFloats(left_before + x), Floats(1.0 / kWholeShare));
    const F32 before = hn::Max(hn::Mul(share, share), Floats(rule.least_history_noise));
    const F32 expected = hn::Add(before, one);

    const F32 to_mean = hn::Mul(per_sigma, per_window);
    const F32 near_sum = SumOfThree(sums.drifts + x + 1);
    const F32 wide_sum =
        hn::Add(near_sum, hn::Add(LoadFloats(sums.drifts + x), LoadFloats(sums.drifts + x + 4)));
    const F32 power = hn::Mul(SumOfThree(sums.powers + x + 1), hn::Mul(to_mean, per_sigma));
    const F32 near = hn::Mul(near_sum, to_mean);
    const F32 wide =
        hn::Mul(wide_sum, hn::Mul(per_sigma, Floats(1.0 / TemporalRule::kWideWindow.Area())));
    const F32 drift =
        hn::Max(hn::NegMulAdd(expected, Floats(rule.near_drift_limit), hn::Mul(near, near)),
                hn::NegMulAdd(expected, Floats(rule.wide_drift_limit), hn::Mul(wide, wide)));
    const F32 change = Positive(hn::Max(
        hn::Mul(hn::NegMulAdd(expected, Floats(rule.power_limit), power), Floats(rule.power_gain)),
        hn::Mul(drift, Floats(rule.drift_gain))));

    // Noise that the history already holds is not averaged away again. A sensor's noise of a few
    // counts needs a weight that still moves a whole count.
    const F32 novelty = Floats(rule.novelty);
    const F32 doubt = hn::MulAdd(before, novelty, change);
    const F32 least_weight =
        hn::Min(hn::Max(Floats(rule.least_weight), hn::Mul(per_sigma, Floats(1.0 / 3))), one);
    const F32 keep = hn::Min(hn::Div(one, hn::Add(doubt, one)), hn::Sub(one, least_weight));
    const F32 weight = hn::Sub(one, keep);
    // What is not new in the picture is correlated with the history by about V.
    const F32 shared = hn::Mul(hn::Mul(weight, before), Floats(2 * (1 - rule.novelty)));
    const F32 after = hn::MulAdd(keep, hn::MulAdd(keep, hn::Add(before, change), shared),
                                 hn::Mul(weight, weight));
    const F32 share_after = hn::Mul(hn::Sqrt(hn::Min(after, one)), Floats(kWholeShare));
    StoreRounded(share_after, left + x);
    StoreRounded(hn::Mul(share_after, hn::Mul(sigma, per_largest)), deviations + x);

    const I16 keeps = ForBothWords(hn::Mul(keep, Floats(INT16_MAX)));
    // (2 + V) / 2 is the root of 1 + V, to 6%.
    const F32 cutoff = hn::Mul(hn::Add(expected, one), hn::Mul(sigma, Floats(kSampleCutoff / 2)));
    const I16 cutoffs = ForBothWords(hn::Min(cutoff, Floats(kLargestResidual)));
#pragma GCC unroll 8
    for (int i = 0; i < kRows * kSteps; ++i) {
      const int at = 2 * x + i / kRows;
      const I16 term = hn::MulFixedPoint15(
          RangeWeighted(LoadWords(residuals.Row(i % kRows) + at), cutoffs), keeps);
      StoreWords(hn::Sub(LoadWords(picture.Row(i % kRows) + at), term), mean.Row(i % kRows) + at);
    }
  }
}

}  // namespace

void Average(const TemporalRule& rule, const TemporalBlock& block, Arena arena) {
  if (rule.hole) BridgeHoles(block, *rule.hole);
  Sums& sums = *arena.Take<Sums>(1);
  const bool exposed = rule.exposure.offset != 0 || rule.exposure.gain != 0;
  for (int y = 0; y <= block.picture.size.height / kRows; ++y) {
    for (int i = 0; i < kRows; ++i)
      FetchAhead(block.mean, kRows * (y - 2) + 2 + i, block.mean.size.width);
    exposed ? AddRows<true>(rule.exposure, block, y, sums)
            : AddRows<false>(rule.exposure, block, y, sums);
    if (y > 0) MixRows(rule, block, y - 1, sums);
  }
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(Average);

AverageFunction Averager(SimdTarget target) { return BILATERAL_DISPATCH(Average, target); }

TemporalRule::TemporalRule(const NoiseProfile& noise, Exposure exposure, double strength, Hole hole,
                           const TemporalTuning& tuning)
    : exposure(hole ? Exposure{} : exposure),
      hole(hole),
      novelty(noise.novelty),
      least_history_noise(noise.louder ? 1 : 0),
      variance(noise.spectrum.Scale(0)),
      power_gain(tuning.power_gain),
      drift_gain(tuning.drift_gain) {
  const Spectrum& spectrum = noise.spectrum;
  // The manual's figure: a mean of up to 16 frames at full strength. Even a repeated frame counts a
  // little, so that the history cannot go stale.
  constexpr double kMostFrames = 16;
  constexpr float kLeastNovelty = 0.25F;
  least_weight =
      static_cast<float>(std::pow(kMostFrames, -strength)) * std::max(novelty, kLeastNovelty);

  // The variance of a mean over a window that lies between
  // two scales is interpolated in logarithms.
  const auto mean_over = [&](Size window) {
    const float scale = std::log2(static_cast<float>(window.Area())) / 2;
    const int below = static_cast<int>(scale);
    const float ratio = spectrum.Scale(below + 1) / spectrum.Scale(below);
    return spectrum.Scale(below) * std::pow(ratio, scale - static_cast<float>(below)) / variance;
  };
  power_limit = 1 + tuning.power_threshold *
                        std::sqrt(2 * spectrum.GrainArea() / static_cast<float>(kWindow.Area()));
  near_drift_limit = tuning.drift_threshold * mean_over(kWindow);
  wide_drift_limit = tuning.drift_threshold * mean_over(kWideWindow);
}

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
