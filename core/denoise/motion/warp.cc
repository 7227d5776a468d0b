#include "core/denoise/motion/warp.h"

#include <cmath>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/motion/warp.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

namespace {

// Most runs are one block wide: 16 samples of luma, and 8 of chroma.
constexpr int kNarrow = 8;

template <int kTaps, int kMostLanes>
void ConvolveIn(const Tile in, ptrdiff_t step, const Warp::Taps& weights, const Tile out) {
  const hn::CappedTag<int16_t, kMostLanes> tag;
  const int lanes = static_cast<int>(hn::Lanes(tag));
  hn::Vec<decltype(tag)> held[kTaps];
  for (int k = 0; k < kTaps; ++k) held[k] = hn::Set(tag, weights[k]);
  for (int y = 0; y < out.size.height; ++y) {
    const auto* from = reinterpret_cast<const int16_t*>(in.Row(y));
    auto* to = reinterpret_cast<int16_t*>(out.Row(y));
    if (kMostLanes > kNarrow) FetchAhead(in, y, out.size.width);
    for (int x = 0; x < out.size.width; x += lanes) {
      const auto term = [&](int k) HWY_ATTR {
        return hn::MulFixedPoint15(hn::LoadU(tag, from + x + k * step), held[k]);
      };
      auto sum = hn::LoadU(tag, from + x);
      if constexpr (kTaps > 1) {
        // From the outside in, so that only a sum that really overshoots saturates.
        sum = hn::Add(term(0), term(kTaps - 1));
#pragma GCC unroll 4
        for (int k = 1; k < kTaps / 2; ++k)
          sum = hn::SaturatedAdd(hn::SaturatedAdd(sum, term(k)), term(kTaps - 1 - k));
      }
      hn::StoreU(sum, tag, to + x);
    }
  }
}

template <int kTaps>
void ConvolveWith(const Tile& in, ptrdiff_t step, const Warp::Taps& weights, const Tile& out) {
  const int width = out.size.width;
  if (width <= kNarrow) return ConvolveIn<kTaps, kNarrow>(in, step, weights, out);
  if (width <= 2 * kNarrow) return ConvolveIn<kTaps, 2 * kNarrow>(in, step, weights, out);
  ConvolveIn<kTaps, 4 * kNarrow>(in, step, weights, out);
}

}  // namespace

void Convolve(const Tile& in, ptrdiff_t step, const Warp::Taps& weights, int taps,
              const Tile& out) {
  constexpr int kShort = static_cast<int>(Resampling::kShort);
  if (taps == 1) return ConvolveWith<1>(in, step, weights, out);
  if (taps == kShort) return ConvolveWith<kShort>(in, step, weights, out);
  ConvolveWith<Warp::kMostTaps>(in, step, weights, out);
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(Convolve);

Warp::Warp(SimdTarget target)
    : short_phases_(LanczosPhases(static_cast<int>(Resampling::kShort))),
      long_phases_(LanczosPhases(kMostTaps)),
      convolve_(BILATERAL_DISPATCH(Convolve, target)) {}

// Phase 0 is never used. The others sum to exactly 1, so that a flat picture does not drift.
Warp::Phases Warp::LanczosPhases(int taps) {
  constexpr int kOne = 1 << 15;
  const int lobes = taps / 2;
  const auto sinc = [](double x) { return std::sin(kPi * x) / (kPi * x); };
  Phases phases{};
  for (int phase = 1; phase < Shift::kWhole; ++phase) {
    std::array<double, kMostTaps> weights{};
    for (int k = 0; k < taps; ++k) {
      const double distance = k - (lobes - 1) - static_cast<double>(phase) / Shift::kWhole;
      weights[k] = sinc(distance) * sinc(distance / lobes);
    }
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    Taps& fixed = phases[phase];
    for (int k = 0; k < taps; ++k)
      fixed[k] = static_cast<int16_t>(std::lround(weights[k] / total * kOne));
    fixed[lobes] =
        static_cast<int16_t>(fixed[lobes] + kOne - std::accumulate(fixed.begin(), fixed.end(), 0));
  }
  return phases;
}

void Warp::Resample(const WorkPlane& source, Shift shift, int taps, const Block& place,
                    const Tile& out, Arena arena) const {
  const Phases& phases = taps == kMostTaps ? long_phases_ : short_phases_;
  const Shift phase = {shift.x & (Shift::kWhole - 1), shift.y & (Shift::kWhole - 1)};
  const Size used = {phase.x != 0 ? taps : 1, phase.y != 0 ? taps : 1};
  const Block read = {place.x + (shift.x >> Shift::kBits) - (used.width - 1) / 2,
                      place.y + (shift.y >> Shift::kBits) - (used.height - 1) / 2,
                      {place.size.width + used.width - 1, place.size.height + used.height - 1}};
  Tile in = source.View(read, arena);
  if (used.height == 1) return convolve_(in, 1, phases[phase.x], used.width, out);
  if (used.width > 1) {
    const Tile along_rows = CarveTile({place.size.width, read.size.height}, arena);
    convolve_(in, 1, phases[phase.x], used.width, along_rows);
    in = along_rows;
  }
  convolve_(in, in.stride, phases[phase.y], used.height, out);
}

void Warp::Run(const WorkPlane& source, Size subsampling, const MotionField& motion,
               Resampling resampling, const Block& region, const Tile& out, Arena arena) const {
  const Size shrink = {Log2(subsampling.width), Log2(subsampling.height)};
  const Size side = {Log2(motion.Side()) - shrink.width, Log2(motion.Side()) - shrink.height};
  const Size last = {motion.Count().width - 1, motion.Count().height - 1};
  const int right = region.x + region.size.width;
  const int bottom = region.y + region.size.height;
  for (int y = region.y, next_y = 0; y < bottom; y = next_y) {
    const int row = std::clamp(y >> side.height, 0, last.height);
    next_y = row == last.height ? bottom : std::min((row + 1) << side.height, bottom);
    const auto shift_of = [&](int column) {
      const Shift pixels = motion.At(column, row);
      const Shift samples = {(pixels.x + subsampling.width / 2) >> shrink.width,
                             (pixels.y + subsampling.height / 2) >> shrink.height};
      return resampling == Resampling::kNearest ? samples.Rounded() : samples;
    };
    // Neighbours that move alike move together.
    for (int x = region.x, next_x = 0; x < right; x = next_x) {
      int column = std::clamp(x >> side.width, 0, last.width);
      const Shift shift = shift_of(column);
      do {
        next_x = column == last.width ? right : std::min(++column << side.width, right);
      } while (next_x < right && shift_of(column) == shift);
      const Size size = {next_x - x, next_y - y};
      Resample(source, shift, static_cast<int>(resampling), {x, y, size},
               out.Part(x - region.x, y - region.y, size), arena);
    }
  }
}

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
