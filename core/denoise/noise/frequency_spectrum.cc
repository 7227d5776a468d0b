#include "core/denoise/noise/frequency_spectrum.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/noise/frequency_spectrum.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/dct-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

// Adds the magnitudes of the DCTs in a strip of patches. `gains` has one for each column of DCTs.
void AddMagnitudes(const Tile& strip, const float* gains, PerFrequency& sums) {
  I32 totals[kFrequencies];
  for (I32& total : totals) total = hn::Zero(kI32);
  HWY_ALIGN uint16_t lanes[kWordLanes];
  StoreWords(LaneOrder::FromLeftToRight(hn::Iota(kI16, 0)), lanes);
  for (int x = 0; x < strip.size.width; x += kDctSpan) {
    float halves[kHalves][kFloatLanes];
    for (int i = 0; i < kWordLanes; ++i)
      halves[i % kHalves][i / kHalves] = gains[x / kCell + lanes[i]];
    const LaneGain gain([&](int half) HWY_ATTR { return LoadFloats(halves[half]); });
    for (int y = 0; y < strip.size.height; y += kCell) {
      I16 rows[kFrequencies];
      DctOfRows<false>(strip.Part(x, y), gain, rows);
      for (int u = 0; u < kCell; ++u) {
        I16 column[kCell];
        DctOfColumn(rows, u, column);
#pragma GCC unroll 8
        for (int v = 0; v < kCell; ++v) {
          const I16 magnitudes = hn::Abs(hn::Max(column[v], SignedWords(-INT16_MAX)));
          totals[kCell * v + u] = AddPairs(magnitudes, totals[kCell * v + u]);
        }
      }
    }
  }
  for (int i = 0; i < kFrequencies; ++i)
    sums[i] += hn::GetLane(hn::SumOfLanes(kF32, AsFloats(totals[i])));
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(AddMagnitudes);

namespace {

// They have 256 DCTs, which measure a frequency's power to a tenth.
constexpr int kMostRead = 64;
constexpr Size kStrip = {kMostRead * kPatchSide, kPatchSide};
// The deviation of each patch, in the words of the DCT.
constexpr float kScale = 128;
// Rounding to whole levels leaves about this share in noise of 3 levels.
constexpr float kLeastPower = 0.01F;

void Normalise(PerFrequency& powers) {
  float total = 0;
  for (int i = 1; i < kFrequencies; ++i) total += powers[i];
  for (float& power : powers)
    power = total > 0 ? std::max(power * kFrequencies / total, kLeastPower) : 1;
}

}  // namespace

PerFrequency BlurredSpectrum(const Spectrum& bands) {
  // Samples n apart are correlated by c^(n^2). The first rise grows with c.
  const auto rise = [](double c) {
    const double two = Square((1 + c) / 2);
    const double four = Square((2 + 3 * c + 2 * std::pow(c, 4) + std::pow(c, 9)) / 8);
    return 4 * (two - four) / (1 - two);
  };
  double correlation = 0;
  constexpr int kBits = 8;
  for (int bit = 1; bit <= kBits; ++bit) {
    const double more = correlation + std::ldexp(1, -bit);
    if (rise(more) <= bands.Rise(1)) correlation = more;
  }
  std::array<double, kCell> by_distance{};
  for (int n = 0; n < kCell; ++n) by_distance[n] = std::pow(correlation, n * n);
  std::array<double, kCell> along{};
  for (int k = 0; k < kCell; ++k) {
    std::array<double, kCell> wave{};
    for (int i = 0; i < kCell; ++i) wave[i] = std::cos(kPi * k * (i + 0.5) / kCell);
    for (int i = 0; i < kFrequencies; ++i)
      along[k] += wave[i / kCell] * wave[i % kCell] * by_distance[std::abs(i / kCell - i % kCell)] *
                  (k == 0 ? 1 : 2);
  }
  PerFrequency powers{};
  for (int i = 0; i < kFrequencies; ++i)
    powers[i] = static_cast<float>(along[i / kCell] * along[i % kCell]);
  Normalise(powers);
  return powers;
}

SpectrumReader::SpectrumReader(SimdTarget target)
    : add_magnitudes_(BILATERAL_DISPATCH(AddMagnitudes, target)), strip_(kStrip.Area()) {}

PerFrequency SpectrumReader::Read(const Readings& readings, const std::vector<int>& patches,
                                  const std::array<float, kBands>& noise_shares) {
  const int count = std::min(static_cast<int>(patches.size()), kMostRead);
  const Tile strip = {strip_.data(), kStrip.width, {count * kPatchSide, kPatchSide}};
  std::array<float, kStrip.width / kCell> gains{};
  for (int i = 0; i < count; ++i) {
    const Reading& reading = readings[patches[i * patches.size() / count]];
    for (int y = 0; y < kPatchSide; ++y)
      std::copy_n(reading.residual_samples.Row(y), kPatchSide, strip.Row(y) + i * kPatchSide);
    gains[2 * i] = gains[2 * i + 1] = kScale / std::sqrt(reading.residual.Total());
  }
  // A mean of magnitudes is swayed less than one of squares by what motion has left.
  PerFrequency powers{};
  add_magnitudes_(strip, gains.data(), powers);
  for (int i = 0; i < kFrequencies; ++i)
    powers[i] *= powers[i] * DctNormalisation()[i] * noise_shares[BandOf(i)];
  // The mean of a DCT also holds changes of the light. Its noise is like that of its neighbours.
  powers[0] = std::min(powers[0],
                       std::max({powers[1], powers[kCell],
                                 powers[1] * powers[kCell] / std::max(powers[kCell + 1], 1e-9F)}));
  Normalise(powers);
  return powers;
}

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
