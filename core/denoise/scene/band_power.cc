#include "core/denoise/scene/band_power.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/scene/band_power.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

namespace {

constexpr int kQuads = kPatchSide / 2;
constexpr int kStripQuads = kPatchesPerStrip * kQuads;

// The first Haar step of a strip. Sums run down each column of quads.
struct FinestBand {
  float means[kQuads][kStripQuads];
  float power[2][kStripQuads];    // of the upper and of the lower half
  float edge_power[kStripQuads];  // without the diagonal coefficient, which demosaicing weakens
  float edge_magnitude[kStripQuads];
};

template <bool kLess>
void SplitFinest(const Tile strip, const Tile* minus, FinestBand& band) {
  const Tile other = kLess ? *minus : Tile{};
  for (int x = 0; 2 * x < strip.size.width; x += kFloatLanes) {
    F32 power = hn::Zero(kF32);
    F32 edge_power = power;
    F32 edge_magnitude = power;
#pragma GCC unroll 8
    for (int y = 0; y < kQuads; ++y) {
      F32 sums[2];
      F32 steps[2];
#pragma GCC unroll 2
      for (int i = 0; i < 2; ++i) {
        const auto side = [&](int right) HWY_ATTR {
          const int at = 2 * x + (kHalves == 1 ? right : 0);
          const I16 words = LoadWords(strip.Row(2 * y + i) + at);
          return HalfAsFloats(
              kLess ? hn::SaturatedSub(words, LoadWords(other.Row(2 * y + i) + at)) : words, right);
        };
        sums[i] = hn::Add(side(0), side(1));
        steps[i] = hn::Sub(side(0), side(1));
      }
      const F32 down = hn::Sub(sums[0], sums[1]);
      const F32 across = hn::Add(steps[0], steps[1]);
      const F32 diagonal = hn::Sub(steps[0], steps[1]);
      const F32 edges = hn::MulAdd(down, down, hn::Mul(across, across));
      StoreFloats(hn::Mul(hn::Add(sums[0], sums[1]), Floats(0.25)), band.means[y] + x);
      power = hn::Add(power, hn::MulAdd(diagonal, diagonal, edges));
      edge_power = hn::Add(edge_power, edges);
      edge_magnitude = hn::Add(edge_magnitude, hn::Add(hn::Abs(down), hn::Abs(across)));
      if ((y + 1) % (kQuads / 2) != 0) continue;
      StoreFloats(power, band.power[y / (kQuads / 2)] + x);
      power = hn::Zero(kF32);
    }
    StoreFloats(edge_power, band.edge_power + x);
    StoreFloats(edge_magnitude, band.edge_magnitude + x);
  }
}

// In place: each of `count` values becomes the sum of a pair.
HWY_INLINE void AddNeighbours(float* values, int count) {
  for (int x = 0; x < count; x += kFloatLanes) {
    F32 even;
    F32 odd;
    hn::LoadInterleaved2(kF32, values + 2 * x, even, odd);
    StoreFloats(hn::Add(even, odd), values + x);
  }
}

// In place, from 2 * kSide squared means of each patch to kSide squared. `powers` gets the variance
// that this takes out of each.
template <int kSide>
HWY_INLINE void HaarStep(float (*means)[kStripQuads], float* powers) {
  for (int x = 0; x < kSide * kPatchesPerStrip; x += kFloatLanes) {
    F32 power = hn::Zero(kF32);
#pragma GCC unroll 4
    for (int y = 0; y < kSide; ++y) {
      F32 quad[4];
      hn::LoadInterleaved2(kF32, means[2 * y] + 2 * x, quad[0], quad[1]);
      hn::LoadInterleaved2(kF32, means[2 * y + 1] + 2 * x, quad[2], quad[3]);
      const F32 mean =
          hn::Mul(hn::Add(hn::Add(quad[0], quad[1]), hn::Add(quad[2], quad[3])), Floats(0.25));
#pragma GCC unroll 4
      for (const F32 value : quad)
        power = hn::MulAdd(hn::Sub(value, mean), hn::Sub(value, mean), power);
      StoreFloats(mean, means[y] + x);
    }
    StoreFloats(hn::Mul(power, Floats(0.25 / (kSide * kSide))), powers + x);
  }
  for (int left = kSide / 2; left > 0; left /= 2) AddNeighbours(powers, left * kPatchesPerStrip);
}

}  // namespace

void ReadBands(const Tile& strip, const Tile* minus, BandPower* powers) {
  FinestBand band;
  const int count = strip.size.width / kPatchSide;
  if (strip.size.width < kPatchesPerStrip * kPatchSide) band = {};
  (minus != nullptr ? SplitFinest<true> : SplitFinest<false>)(strip, minus, band);
  float second[kStripQuads / 2];
  float third[kStripQuads / 4];
  HaarStep<4>(band.means, second);
  HaarStep<2>(band.means, third);
  for (float* columns : {band.power[0], band.power[1], band.edge_power, band.edge_magnitude}) {
    AddNeighbours(columns, kStripQuads / 2);
    AddNeighbours(columns, kStripQuads / 4);
  }

  for (int i = 0; i < count; ++i) {
    // Each array now has a value for the left and for the right half of a patch.
    const auto sum = [i](const float* halves) { return halves[2 * i] + halves[2 * i + 1]; };
    const auto step = [i](const float* halves) { return halves[2 * i] - halves[2 * i + 1]; };
    const auto least = [i](const float* halves) {
      return std::min(halves[2 * i], halves[2 * i + 1]);
    };
    const float total = sum(band.power[0]) + sum(band.power[1]);
    BandPower patch;
    patch.mean = (sum(band.means[0]) + sum(band.means[1])) / 4;
    // A plane has a quarter of the power in each band that it has in the next.
    const float across = (step(band.means[0]) + step(band.means[1])) / 4;
    const float down = (sum(band.means[0]) - sum(band.means[1])) / 4;
    const float slope_power = across * across + down * down;
    patch.bands = {std::max(total / (16 * kQuads * kQuads) - slope_power / 64, 0.0F),
                   std::max(second[i] - slope_power / 16, 0.0F),
                   std::max(third[i] - slope_power / 4, 0.0F)};
    if (const float edge_power = sum(band.edge_power); edge_power > 0) {
      patch.evenness = 4 * std::min(least(band.power[0]), least(band.power[1])) / total;
      patch.density = sum(band.edge_magnitude) / std::sqrt(2 * kQuads * kQuads * edge_power);
    }
    powers[i] = patch;
  }
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(ReadBands);

ReadBandsFunction BandReader(SimdTarget target) { return BILATERAL_DISPATCH(ReadBands, target); }

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
