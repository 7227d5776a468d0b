#include "core/denoise/motion/warp.h"

#include <cmath>
#include <cstring>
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

// The widest and tallest block.
constexpr int kMostSide = 32;

// sample(k) is the k-th under the taps. Only the last sum can overshoot.
template <int kTaps, typename Vector, typename Sample>
HWY_INLINE Vector Interpolated(const Vector* weights, const Sample& sample) {
  Vector sums[2];
#pragma GCC unroll 8
  for (int k = 0; k < kTaps; ++k) {
    const Vector term = hn::MulFixedPoint15(sample(k), weights[k]);
    sums[k % 2] = k < 2 ? term : hn::Add(sums[k % 2], term);
  }
  return hn::SaturatedAdd(sample(kTaps / 2 - 1), hn::Add(sums[0], sums[1]));
}

template <int kTaps, int kWidth>
HWY_INLINE void ResampleStrip(const uint16_t* in, ptrdiff_t stride, const Warp::Taps& across,
                              const Warp::Taps& down, const Tile out) {
  using Lanes = Strip<kWidth>;
  using Vector = typename Lanes::Vector;
  constexpr typename Lanes::Tag kTag;
  Vector weights[kTaps];
  const auto hold = [&](const Warp::Taps& taps) HWY_ATTR {
#pragma GCC unroll 8
    for (int k = 0; k < kTaps; ++k) weights[k] = hn::LoadDup128(kTag, taps[k].words.data());
  };
  HWY_ALIGN int16_t rows[(kMostSide + kTaps) * kWidth];
  hold(across);
  for (int y = 0; y < out.size.height + kTaps - 1; y += Lanes::kRows, in += Lanes::kRows * stride) {
#pragma GCC unroll 4
    for (int x = 0; x < kWidth; x += Lanes::kAcross) {
      const auto sample = [&](int k) HWY_ATTR { return Lanes::Load(in + x + k, stride); };
      hn::Store(Interpolated<kTaps>(weights, sample), kTag, rows + y * kWidth + x);
    }
  }
  hold(down);
  for (int y = 0; y < out.size.height; y += Lanes::kRows) {
#pragma GCC unroll 4
    for (int x = 0; x < kWidth; x += Lanes::kAcross) {
      const auto sample = [&](int k)
                              HWY_ATTR { return hn::LoadU(kTag, rows + (y + k) * kWidth + x); };
      Lanes::Store(Interpolated<kTaps>(weights, sample), out.Row(y) + x,
                   y + 1 < out.size.height ? out.stride : 0);
    }
  }
}

template <int kWidth>
HWY_INLINE void CopyStrip(const uint16_t* in, ptrdiff_t stride, const Tile out) {
#pragma GCC unroll 4
  for (int y = 0; y < out.size.height; ++y, in += stride)
    std::memcpy(out.Row(y), in, kWidth * sizeof(uint16_t));
}

template <int kTaps, int kWidth>
HWY_INLINE void MoveStrip(const WorkPlane& source, const Warp::Phases& phases, Shift shift, int x,
                          int y, const Tile& out, Arena arena) {
  const Shift phase = {shift.x & (Shift::kWhole - 1), shift.y & (Shift::kWhole - 1)};
  // Whole vectors may read a row more.
  const Tile in = source.View({x + (shift.x >> Shift::kBits) - (kTaps / 2 - 1),
                               y + (shift.y >> Shift::kBits) - (kTaps / 2 - 1),
                               {out.size.width + kTaps - 1, out.size.height + kTaps}},
                              arena);
  if (phase == Shift{})
    return CopyStrip<kWidth>(in.Row(kTaps / 2 - 1) + kTaps / 2 - 1, in.stride, out);
  ResampleStrip<kTaps, kWidth>(in.origin, in.stride, phases[phase.x], phases[phase.y], out);
}

template <int kTaps>
HWY_FLATTEN void MoveBlocks(const WorkPlane& source, Size subsampling, const MotionField& motion,
                            const Warp::Phases& phases, bool whole_samples, const Block region,
                            const Tile out, const Arena& arena) {
  const Size shrink = {Log2(subsampling.width), Log2(subsampling.height)};
  const Size side = {Log2(motion.Side()) - shrink.width, Log2(motion.Side()) - shrink.height};
  const int last = motion.Count().width - 1;
  const int right = region.x + region.size.width;
  const int bottom = region.y + region.size.height;
  for (int y = region.y, next_y = 0; y < bottom; y = next_y) {
    next_y = std::min(((y >> side.height) + 1) * (1 << side.height), bottom);
    const Shift* shifts = &motion.Nearest(0, y >> side.height);
    for (int x = region.x, next_x = 0; x < right; x = next_x) {
      next_x = std::min(((x >> side.width) + 1) * (1 << side.width), right);
      const Shift pixels = shifts[std::clamp(x >> side.width, 0, last)];
      const Shift exact = {(pixels.x + subsampling.width / 2) >> shrink.width,
                           (pixels.y + subsampling.height / 2) >> shrink.height};
      const Shift shift = whole_samples ? exact.Rounded() : exact;
      const Tile to = out.Part(x - region.x, y - region.y, {next_x - x, next_y - y});
      if (to.size.width <= 8) {
        MoveStrip<kTaps, 8>(source, phases, shift, x, y, to, arena);
      } else if (to.size.width <= 16) {
        MoveStrip<kTaps, 16>(source, phases, shift, x, y, to, arena);
      } else {
        MoveStrip<kTaps, kMostSide>(source, phases, shift, x, y, to, arena);
      }
    }
  }
}

}  // namespace

void Move(const WorkPlane& source, Size subsampling, const MotionField& motion,
          const Warp::Phases& phases, Resampling resampling, const Block& region, const Tile& out,
          const Arena& arena) {
  (resampling == Resampling::kLong
       ? MoveBlocks<Warp::kMostTaps>
       : MoveBlocks<static_cast<int>(Resampling::kShort)>)(source, subsampling, motion, phases,
                                                           resampling == Resampling::kNearest,
                                                           region, out, arena);
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(Move);

Warp::Warp(SimdTarget target)
    : short_phases_(LanczosPhases(static_cast<int>(Resampling::kShort))),
      long_phases_(LanczosPhases(kMostTaps)),
      move_(BILATERAL_DISPATCH(Move, target)) {}

// The weights sum to exactly 0, so that a flat picture does not drift.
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
    std::array<int, kMostTaps> fixed{};
    for (int k = 0; k < taps; ++k)
      fixed[k] = static_cast<int>(std::lround(weights[k] / total * kOne));
    fixed[lobes - 1] -= std::accumulate(fixed.begin(), fixed.end(), 0);
    for (int k = 0; k < taps; ++k) phases[phase][k].words.fill(static_cast<int16_t>(fixed[k]));
  }
  return phases;
}

void Warp::Run(const WorkPlane& source, Size subsampling, const MotionField& motion,
               Resampling resampling, const Block& region, const Tile& out, Arena arena) const {
  move_(source, subsampling, motion, resampling == Resampling::kLong ? long_phases_ : short_phases_,
        resampling, region, out, arena);
}

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
