#include "core/denoise/scene/band_power.h"

#include <cmath>
#include <numeric>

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

void SplitFinest(const Tile& strip, const Tile* minus, FinestBand& band) {
  HWY_ALIGN int16_t signs[kWordLanes + 1];
  for (int i = 0; i <= kWordLanes; ++i) signs[i] = i % 2 == 0 ? 1 : -1;
  for (int x = 0; 2 * x < strip.size.width; x += kFloatLanes) {
    F32 power = hn::Zero(kF32);
    F32 edge_power = power;
    F32 edge_magnitude = power;
    for (int y = 0; y < kQuads; ++y) {
      I32 sums[2] = {hn::Zero(kI32), hn::Zero(kI32)};
      ProductSums steps[2];
#pragma GCC unroll 4
      for (int i = 0; i < 2 * kSteps; ++i) {
        I16 words = LoadWords(strip.Row(2 * y + i % 2) + 2 * x + i / 2);
        if (minus != nullptr)
          words = hn::SaturatedSub(words, LoadWords(minus->Row(2 * y + i % 2) + 2 * x + i / 2));
        sums[i % 2] = AddPairs(words, sums[i % 2]);
        steps[i % 2].Add(words, hn::LoadU(kI16, signs + i / 2));
      }
      const F32 down = AsFloats(hn::Sub(sums[0], sums[1]));
      const F32 across = AsFloats(hn::Add(steps[0].Total(), steps[1].Total()));
      const F32 diagonal = AsFloats(hn::Sub(steps[0].Total(), steps[1].Total()));
      const F32 edges = hn::MulAdd(down, down, hn::Mul(across, across));
      StoreFloats(hn::Mul(AsFloats(hn::Add(sums[0], sums[1])), Floats(0.25)), band.means[y] + x);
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

// From 2 * kSide squared means to kSide squared. Returns the variance that this takes out.
template <int kSide>
HWY_INLINE float HaarStep(const float* in, ptrdiff_t stride, float* out) {
  float power = 0;
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x) {
      const float* quad = in + 2 * (y * stride + x);
      const float mean = (quad[0] + quad[1] + quad[stride] + quad[stride + 1]) / 4;
      const auto square = [mean](float value) { return (value - mean) * (value - mean); };
      power += square(quad[0]) + square(quad[1]) + square(quad[stride]) + square(quad[stride + 1]);
      out[y * kSide + x] = mean;
    }
  }
  return power / (4 * kSide * kSide);
}

BandPower ReadPatch(const FinestBand& band, int x) {
  const auto sum = [x](const float* columns, int first, int count) {
    return std::accumulate(columns + x + first, columns + x + first + count, 0.0F);
  };
  BandPower patch;
  float quietest = HUGE_VALF;
  float total = 0;
  for (int i = 0; i < 4; ++i) {
    const float quarter = sum(band.power[i / 2], i % 2 * kQuads / 2, kQuads / 2);
    quietest = std::min(quietest, quarter);
    total += quarter;
  }
  float sixteen[16];
  float four[4];
  patch.bands[0] = total / (16 * kQuads * kQuads);
  patch.bands[1] = HaarStep<4>(band.means[0] + x, kStripQuads, sixteen);
  patch.bands[2] = HaarStep<2>(sixteen, 4, four);
  HaarStep<1>(four, 2, &patch.mean);

  // A plane has a quarter of the power in each band that it has in the next.
  const float across = (four[0] + four[2] - four[1] - four[3]) / 4;
  const float down = (four[0] + four[1] - four[2] - four[3]) / 4;
  float slope_power = across * across + down * down;
  for (int i = kMeasuredBands - 1; i >= 0; --i) {
    slope_power /= 4;
    patch.bands[i] = std::max(patch.bands[i] - slope_power, 0.0F);
  }
  const float edge_power = sum(band.edge_power, 0, kQuads);
  if (edge_power > 0) {
    patch.evenness = 4 * quietest / total;
    patch.density =
        sum(band.edge_magnitude, 0, kQuads) / std::sqrt(2 * kQuads * kQuads * edge_power);
  }
  return patch;
}

}  // namespace

void ReadBands(const Tile& strip, const Tile* minus, BandPower* powers) {
  FinestBand band;
  SplitFinest(strip, minus, band);
  for (int i = 0; i < strip.size.width / kPatchSide; ++i) powers[i] = ReadPatch(band, i * kQuads);
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(ReadBands);

ReadBandsFunction BandReader(SimdTarget target) { return BILATERAL_DISPATCH(ReadBands, target); }

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
