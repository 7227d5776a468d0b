#include "core/denoise/planes/colour_kernels.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/planes/colour_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

namespace {

// BT.601: cameras reduce noise and compress along these axes, so the noise differs between them.
constexpr double kRed = 0.299;
constexpr double kBlue = 0.114;
constexpr double kGreen = 1 - kRed - kBlue;

HWY_INLINE I16 ShareOf(I16 words, double share) { return Times(words, Fraction(share)); }

HWY_INLINE I16 LoadAsUnits(const uint16_t* samples, SampleScale scale) {
  const U16 scaled = hn::ShiftLeftSame(hn::LoadU(kU16, samples), scale.fraction_bits);
  return hn::Xor(hn::BitCast(kI16, scaled), SignedWords(scale.black));
}

HWY_INLINE void StoreAsSamples(I16 units, SampleScale scale, uint16_t* samples) {
  const I16 black = SignedWords(scale.black);
  const I16 rounded = hn::Add(units, SignedWords((1 << scale.fraction_bits) / 2));
  const U16 scaled = hn::BitCast(kU16, hn::Xor(hn::Max(rounded, black), black));
  hn::StoreU(hn::Min(hn::ShiftRightSame(scaled, scale.fraction_bits), Words(scale.peak)), kU16,
             samples);
}

// Halving first keeps the differences of 16-bit samples within a word.
HWY_INLINE void ToBrightnessAndColour(const I16* gbr, I16* yuv) {
  const I16 blue = hn::Sub(hn::ShiftRight<1>(gbr[1]), hn::ShiftRight<1>(gbr[0]));
  const I16 red = hn::Sub(hn::ShiftRight<1>(gbr[2]), hn::ShiftRight<1>(gbr[0]));
  const I16 above_green = hn::Add(ShareOf(blue, kBlue), ShareOf(red, kRed));
  yuv[0] = hn::SaturatedAdd(hn::SaturatedAdd(gbr[0], above_green), above_green);
  yuv[1] = hn::Sub(blue, above_green);
  yuv[2] = hn::Sub(red, above_green);
}

void ToUnits(const Tile& samples, const SampleScale scale) {
  const Tile tile = samples;
  for (int y = 0; y < tile.size.height; ++y) {
    uint16_t* row = tile.Row(y);
#pragma GCC unroll 4
    for (int x = 0; x < tile.size.width; x += kWordLanes)
      StoreWords(LoadAsUnits(row + x, scale), row + x);
  }
}

void ToSamples(const Tile& units, const SampleScale scale, const Tile& samples) {
  const Size size = samples.size;
  for (int y = 0; y < size.height; ++y) {
    const uint16_t* from = units.Row(y);
    uint16_t* to = samples.Row(y);
#pragma GCC unroll 4
    for (int x = 0; x < size.width; x += kWordLanes)
      StoreAsSamples(LoadWords(from + x), scale, to + x);
  }
}

// Calls visit(x, y, gbr, yuv) for each vector of pixels, with both in working units.
template <typename Visit>
HWY_INLINE void VisitColours(const PerColour<Tile>& tiles, SampleScale scale, const Visit& visit) {
  const Size size = tiles[0].size;
  for (int y = 0; y < size.height; ++y) {
    const uint16_t* const rows[] = {tiles[0].Row(y), tiles[1].Row(y), tiles[2].Row(y)};
    for (int x = 0; x < size.width; x += kWordLanes) {
      const I16 gbr[] = {LoadAsUnits(rows[0] + x, scale), LoadAsUnits(rows[1] + x, scale),
                         LoadAsUnits(rows[2] + x, scale)};
      I16 yuv[kColours];
      ToBrightnessAndColour(gbr, yuv);
      visit(x, y, gbr, yuv);
    }
  }
}

HWY_FLATTEN void FromRgb(const PerColour<Tile>& gbr, const SampleScale scale) {
  const PerColour<Tile> out = gbr;
  VisitColours(out, scale, [&](int x, int y, const I16* /*gbr*/, const I16* yuv) HWY_ATTR {
#pragma GCC unroll 3
    for (int c = 0; c < kColours; ++c) StoreWords(yuv[c], out[c].Row(y) + x);
  });
}

HWY_FLATTEN void ChangeRgb(const PerColour<Tile>& results, const PerColour<Tile>& gbr,
                           const SampleScale scale, const PerColour<Tile>& out) {
  VisitColours(gbr, scale, [&](int x, int y, const I16* before, const I16* yuv) HWY_ATTR {
    I16 change[kColours];
#pragma GCC unroll 3
    for (int c = 0; c < kColours; ++c) {
      change[c] = results[c].origin != nullptr
                      ? hn::SaturatedSub(LoadWords(results[c].Row(y) + x), yuv[c])
                      : hn::Zero(kI16);
    }
    const I16 halves[] = {
        hn::Neg(hn::Add(ShareOf(change[1], kBlue / kGreen), ShareOf(change[2], kRed / kGreen))),
        change[1], change[2]};
#pragma GCC unroll 3
    for (int c = 0; c < kColours; ++c) {
      const I16 offset = hn::SaturatedAdd(hn::SaturatedAdd(change[0], halves[c]), halves[c]);
      StoreAsSamples(hn::SaturatedAdd(before[c], offset), scale, out[c].Row(y) + x);
    }
  });
}

}  // namespace

const ColourKernels* ColourKernelTable() {
  static constexpr ColourKernels kTable = {kWordLanes, ToUnits, ToSamples, FromRgb, ChangeRgb};
  return &kTable;
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(ColourKernelTable);

const ColourKernels* ColourKernelsFor(SimdTarget target) {
  return BILATERAL_DISPATCH(ColourKernelTable, target)();
}

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
