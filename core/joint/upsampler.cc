#include "core/joint/upsampler.h"

#include <cmath>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/joint/upsampler.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/vectors-inl.h"
#include "core/image/holes-inl.h"
#include "core/joint/surface-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// A vector of output columns. Their nearest samples lie within a vector of the first one's, so a
// load and a shuffle do the work of a gather.
class Columns {
 public:
  HWY_INLINE explicit Columns(const int32_t* nearest)
      : first_(*nearest),
        lanes_(hn::IndicesFromVec(kF32, hn::Sub(hn::LoadU(kI32, nearest), hn::Set(kI32, first_)))) {
  }

  // For each column, the sample `shift` to the right of its nearest one.
  HWY_INLINE F32 At(const float* row, ptrdiff_t shift = 0) const {
    return hn::TableLookupLanes(hn::LoadU(kF32, row + (first_ + shift)), lanes_);
  }

 private:
  int first_;
  decltype(hn::IndicesFromVec(kF32, I32())) lanes_;
};

struct Colour {
  F32 y, u, v;
};

// Where the windows of a strip find their data. A strip is a few output rows that have the same
// nearest row of samples.
template <int kSide>
struct Strip {
  struct TapRow {
    const float* values;
    const float* confidence;
    std::array<const float*, kColourChannels> colours;
  };

  Strip(const UpsamplingBlock& job, int top)
      : tap_spacing(job.across.tap_spacing), row_offsets(&job.down.offset[top]) {
    const Samples& samples = job.samples;
    const int nearest = job.down.nearest[top];
    for (int j = 0; j < 3; ++j) nearby[j] = samples.values.Row(nearest + j - 1);
    for (int j = 0; j < kSide; ++j) {
      const int y = nearest + (j - kSide / 2) * job.down.tap_spacing;
      taps[j] = {samples.values.Row(y),
                 samples.confidence.Row(y),
                 {samples.colours[0].Row(y), samples.colours[1].Row(y), samples.colours[2].Row(y)}};
      column_weights[j] = job.across.weights[j].data();
      row_weights[j] = &job.down.weights[j][top];
    }
  }

  int tap_spacing;
  const float* row_offsets;              // this and row_weights start at the strip's first row
  std::array<const float*, 3> nearby{};  // the nearest row of values, and the two beside it
  std::array<TapRow, kSide> taps{};
  std::array<const float*, kSide> column_weights{};
  std::array<const float*, kSide> row_weights{};
};

// The samples from which a strip's pixels are interpolated: in each of three rows, the nearest
// sample and its neighbour on the pixel's side.
struct Nearby {
  HWY_INLINE Nearby(const std::array<const float*, 3>& rows, const Columns& columns, F32 offset)
      : side_share(hn::Abs(offset)) {
    const auto leans_left = hn::Lt(offset, hn::Zero(kF32));
#pragma GCC unroll 9
    for (int j = 0; j < 3; ++j) {
      const float* samples = rows[j];
      own[j] = columns.At(samples);
      side[j] = hn::IfThenElse(leans_left, columns.At(samples, -1), columns.At(samples, 1));
      between[j] = hn::MulAdd(hn::Sub(side[j], own[j]), side_share, own[j]);
    }
  }

  // `offset` is the pixels' from the nearest row.
  HWY_INLINE F32 Bilinear(float offset) const {
    const F32 other = offset < 0 ? between[0] : between[2];
    return hn::MulAdd(hn::Sub(other, between[1]), hn::Set(kF32, std::abs(offset)), between[1]);
  }

  // The same among the samples on the surface at `depth`. With none, the result is `depth`.
  HWY_INLINE F32 BilinearOnSurface(float offset, F32 depth) const {
    const F32 tolerance = SurfaceTolerance(depth);
    F32 change = hn::Zero(kF32);
    F32 total = Floats(1e-6);
    const auto add = [&](F32 sample, F32 share) HWY_ATTR {
      const F32 difference = hn::Sub(sample, depth);
      const F32 weight = hn::IfThenElseZero(hn::Le(hn::Abs(difference), tolerance), share);
      change = hn::MulAdd(weight, difference, change);
      total = hn::Add(total, weight);
    };
    const F32 own_share = hn::Sub(Floats(1), side_share);
    const F32 near = hn::Set(kF32, 1 - std::abs(offset));
    const F32 far = hn::Set(kF32, std::abs(offset));
    add(own[1], hn::Mul(own_share, near));
    add(side[1], hn::Mul(side_share, near));
    add(offset < 0 ? own[0] : own[2], hn::Mul(own_share, far));
    add(offset < 0 ? side[0] : side[2], hn::Mul(side_share, far));
    return hn::Add(depth, hn::Div(change, total));
  }

  F32 side_share;
  F32 own[3];
  F32 side[3];
  F32 between[3];
};

// The taps of a vector of columns, which serve all rows of a strip.
template <FitKind kKind>
struct Window {
  static constexpr FitTuning kTuning = TuningFor(kKind);
  static constexpr int kSide = 2 * kTuning.radius + 1;
  static constexpr int kTaps = kSide * kSide;

  // The corners of a 5x5 window weigh next to nothing.
  static constexpr bool IsUsed(int tap) {
    const int i = tap % kSide - kTuning.radius;
    const int j = tap / kSide - kTuning.radius;
    return i * i + j * j < 8;
  }

  HWY_INLINE Window(const Strip<kSide>& strip, const Columns& columns, int x) {
#pragma GCC unroll 5
    for (int j = 0; j < kSide; ++j) {
      const auto row = strip.taps[j];
#pragma GCC unroll 5
      for (int i = 0; i < kSide; ++i) {
        const int tap = j * kSide + i;
        if (!IsUsed(tap)) continue;
        const int shift = (i - kTuning.radius) * strip.tap_spacing;
        values[tap] = columns.At(row.values, shift);
        priors[tap] = hn::Mul(columns.At(row.confidence, shift),
                              hn::LoadU(kF32, strip.column_weights[i] + x));
        y_colours[tap] = columns.At(row.colours[0], shift);
        u_colours[tap] = columns.At(row.colours[1], shift);
        v_colours[tap] = columns.At(row.colours[2], shift);
      }
    }
  }

  // All but the factor for the tap's row, and a constant one.
  HWY_INLINE F32 Weight(int tap, const Colour& pixel) const {
    constexpr float kScaleSquared = kTuning.colour_scale * kTuning.colour_scale;
    constexpr float kFloor = kTuning.least_colour_weight / (kScaleSquared * kScaleSquared);
    const F32 y = hn::Sub(pixel.y, y_colours[tap]);
    const F32 u = hn::Sub(pixel.u, u_colours[tap]);
    const F32 v = hn::Sub(pixel.v, v_colours[tap]);
    const F32 likeness = hn::ApproximateReciprocal(
        hn::MulAdd(v, v, hn::MulAdd(u, u, hn::MulAdd(y, y, Floats(kScaleSquared)))));
    return hn::Mul(hn::MulAdd(likeness, likeness, Floats(kFloor)), priors[tap]);
  }

  F32 values[kTaps];
  F32 priors[kTaps];  // confidence, times the weight of the tap's column
  F32 y_colours[kTaps];
  F32 u_colours[kTaps];
  F32 v_colours[kTaps];
};

// Keeps a window of holes from dividing by zero. Any sample weighs far more.
constexpr double kLeastTotal = 1e-30;

class MaskWindow : Window<FitKind::kMask> {
 public:
  using Window::kSide;
  using Window::kTuning;

  HWY_INLINE MaskWindow(const Strip<kSide>& strip, const Columns& columns, int x)
      : Window(strip, columns, x) {}

  HWY_INLINE static F32 Tolerance(F32, int peak) { return Floats(peak * kMaskAgreement); }

  HWY_INLINE F32 Fit(const Colour& pixel, const Nearby&, const Strip<kSide>& strip, int y) const {
    F32 sum = hn::Zero(kF32);
    F32 total = Floats(kLeastTotal);
#pragma GCC unroll 9
    for (int j = 0; j < kSide; ++j) {
      F32 row_sum = hn::Zero(kF32);
      F32 row_total = hn::Zero(kF32);
#pragma GCC unroll 9
      for (int tap = j * kSide; tap < (j + 1) * kSide; ++tap) {
        if (!IsUsed(tap)) continue;
        const F32 weight = Weight(tap, pixel);
        row_sum = hn::MulAdd(weight, values[tap], row_sum);
        row_total = hn::Add(row_total, weight);
      }
      const F32 row_weight = hn::Set(kF32, strip.row_weights[j][y]);
      sum = hn::MulAdd(row_sum, row_weight, sum);
      total = hn::MulAdd(row_total, row_weight, total);
    }
    return hn::Div(sum, total);
  }
};

class DepthWindow : Window<FitKind::kDepth> {
 public:
  using Window::kSide;
  using Window::kTuning;

  HWY_INLINE DepthWindow(const Strip<kSide>& strip, const Columns& columns, int x)
      : Window(strip, columns, x) {
#pragma GCC unroll 9
    for (int tap = 0; tap < kTaps; ++tap) {
#pragma GCC unroll 9
      for (int other = 0; other < tap; ++other) {
        sides_[tap][other] =
            hn::IfThenElse(hn::Le(values[other], values[tap]), Floats(1), Floats(-1));
      }
    }
  }

  HWY_INLINE static F32 Tolerance(F32 lowest, int) { return SurfaceTolerance(lowest); }

  // The weighted median is the lowest value that has at least as much weight at or below it as
  // above. Finding it so needs no sorting.
  HWY_INLINE F32 Fit(const Colour& pixel, const Nearby& nearby, const Strip<kSide>& strip,
                     int y) const {
    F32 weights[kTaps];
#pragma GCC unroll 9
    for (int j = 0; j < kSide; ++j) {
      const F32 row_weight = hn::Set(kF32, strip.row_weights[j][y]);
#pragma GCC unroll 9
      for (int tap = j * kSide; tap < (j + 1) * kSide; ++tap) {
        weights[tap] = hn::Mul(Weight(tap, pixel), row_weight);
      }
    }
    F32 balances[kTaps];
#pragma GCC unroll 9
    for (int tap = 0; tap < kTaps; ++tap) {
      balances[tap] = weights[tap];
#pragma GCC unroll 9
      for (int other = 0; other < tap; ++other) {
        balances[tap] = hn::MulAdd(sides_[tap][other], weights[other], balances[tap]);
        balances[other] = hn::NegMulAdd(sides_[tap][other], weights[tap], balances[other]);
      }
    }
    F32 median = Floats(UINT16_MAX);
#pragma GCC unroll 9
    for (int tap = 0; tap < kTaps; ++tap) {
      const auto too_low = hn::Lt(balances[tap], hn::Zero(kF32));
      median = hn::Min(median, hn::IfThenElse(too_low, Floats(UINT16_MAX), values[tap]));
    }
    return nearby.BilinearOnSurface(strip.row_offsets[y], median);
  }

 private:
  // For a tap and an earlier one: 1 if the earlier sorts below it, as it does in a tie, else -1.
  F32 sides_[kTaps][kTaps];
};

// Extends a range by the windows of a vector of samples.
template <int kRadius>
HWY_INLINE void ScanWindow(const FloatPlane& values, int x, int y, Size spacing, F32& lowest,
                           F32& highest) {
#pragma GCC unroll 5
  for (int j = -kRadius; j <= kRadius; ++j) {
    const float* samples = values.Row(y + j * spacing.height) + x;
#pragma GCC unroll 5
    for (int i = -kRadius; i <= kRadius; ++i) {
      const F32 sample = hn::LoadU(kF32, samples + i * spacing.width);
      lowest = hn::Min(lowest, sample);
      highest = hn::Max(highest, sample);
    }
  }
}

// How far the depths around a vector of samples are from a plane: the largest second difference,
// along five taps across and down, and three on each diagonal. A sample in the air can lie in line
// with its two neighbours, but not with four.
HWY_INLINE F32 Bend(const FloatPlane& values, int x, int y, Size spacing) {
  const auto at = [&](int i, int j) HWY_ATTR {
    return hn::LoadU(kF32, values.Row(y + j * spacing.height) + (x + i * spacing.width));
  };
  const auto bend_at = [&](int i, int j, int right, int down) HWY_ATTR {
    return hn::Abs(hn::NegMulAdd(Floats(2), at(i, j),
                                 hn::Add(at(i - right, j - down), at(i + right, j + down))));
  };
  F32 bend = hn::Max(bend_at(0, 0, 1, 1), bend_at(0, 0, 1, -1));
#pragma GCC unroll 3
  for (int k = -1; k <= 1; ++k) {
    bend = hn::Max(bend, hn::Max(bend_at(k, 0, 1, 0), bend_at(0, k, 0, 1)));
  }
  return bend;
}

// For each sample of `row` in `span`, writes 1 if the samples in its window agree, else 0. Depths
// also agree on a steep plane. A hole beside a sample is a disagreement.
template <typename KindWindow>
HWY_INLINE void FindAgreement(const UpsamplingBlock& job, int row, Span span, float* agree) {
  const Size spacing = {job.across.tap_spacing, job.down.tap_spacing};
  const FloatPlane& values = job.samples.values;
  for (int x = span.low; x <= span.high; x += kFloatLanes) {
    F32 lowest = hn::LoadU(kF32, values.Row(row) + x);
    F32 highest = lowest;
    ScanWindow<KindWindow::kTuning.radius>(values, x, row, spacing, lowest, highest);
    if (spacing.Area() > 1) ScanWindow<1>(values, x, row, {1, 1}, lowest, highest);
    const F32 tolerance = KindWindow::Tolerance(lowest, job.peak);
    auto agrees = hn::Le(hn::Sub(highest, lowest), tolerance);
    if (std::is_same_v<KindWindow, DepthWindow> && !hn::AllTrue(kF32, agrees)) {
      agrees = hn::Or(agrees, hn::Le(Bend(values, x, row, spacing), tolerance));
    }
    hn::Store(hn::IfThenElseZero(agrees, Floats(1)), kF32, agree + (x - span.low));
  }
}

// `rows` is at most a guide block's height.
template <typename KindWindow, bool kHoles>
void UpsampleStrip(const UpsamplingBlock& job, int top, int rows, float* agree,
                   const Arena& arena) {
  const Block block = job.block;
  const Tile out = job.out.Part(0, top - block.y);
  const Strip<KindWindow::kSide> strip(job, top);
  const float* column_offsets = job.across.offset.data();
  const int32_t* nearest = job.across.nearest.data();
  const Span span = {nearest[block.x], nearest[block.x + block.size.width - 1]};
  FindAgreement<KindWindow>(job, job.down.nearest[top], span, agree);
  const F32 invalid = Floats(job.invalid_value);

  ColourBlock guide = {};
  for (int i = 0; i < block.size.width; i += kFloatLanes) {
    const int x = block.x + i;
    const Columns columns(nearest + x);
    const Nearby nearby(strip.nearby, columns, hn::LoadU(kF32, column_offsets + x));
    const auto is_hole = hn::Lt(nearby.own[1], hn::Zero(kF32));
    const auto store = [&](int j, F32 value) HWY_ATTR {
      StoreRounded(kHoles ? HoleIf(is_hole, invalid, value) : value, out.Row(j) + i);
    };
    const auto agrees = hn::Gt(columns.At(agree, -span.low), hn::Zero(kF32));
    if (hn::AllTrue(kF32, hn::Or(agrees, is_hole))) {
      for (int j = 0; j < rows; ++j) store(j, nearby.Bilinear(strip.row_offsets[j]));
      continue;
    }

    if (guide.stride == 0) guide = job.guide.Read({block.x, top, {block.size.width, rows}}, arena);
    const KindWindow window(strip, columns, x);
    for (int j = 0; j < rows; ++j) {
      const ptrdiff_t at = j * guide.stride + i;
      const Colour pixel = {hn::LoadU(kF32, guide.origin[0] + at),
                            hn::LoadU(kF32, guide.origin[1] + at),
                            hn::LoadU(kF32, guide.origin[2] + at)};
      store(j, hn::IfThenElse(agrees, nearby.Bilinear(strip.row_offsets[j]),
                              window.Fit(pixel, nearby, strip, j)));
    }
  }
}

template <typename KindWindow>
void UpsampleBlock(const UpsamplingBlock& job, Arena arena) {
  auto* agree = arena.Take<float>(Upsampler::kBlock.width);
  const auto upsample_strip =
      job.invalid_value < 0 ? UpsampleStrip<KindWindow, false> : UpsampleStrip<KindWindow, true>;
  const int end = job.block.y + job.block.size.height;
  for (int top = job.block.y, rows = 0; top < end; top += rows) {
    const int most = std::min(Upsampler::kGuideBlock.height, end - top);
    rows = 1;
    while (rows < most && job.down.nearest[top + rows] == job.down.nearest[top]) ++rows;
    upsample_strip(job, top, rows, agree, arena);
  }
}

}  // namespace

void UpsampleMask(const UpsamplingBlock& job, Arena arena) {
  UpsampleBlock<MaskWindow>(job, arena);
}
void UpsampleDepth(const UpsamplingBlock& job, Arena arena) {
  UpsampleBlock<DepthWindow>(job, arena);
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(UpsampleMask);
HWY_EXPORT(UpsampleDepth);

WindowAxis::WindowAxis(int from, int to, const FitTuning& tuning, int spacing)
    : tap_spacing(spacing), weights(2 * tuning.radius + 1) {
  const double sigma = spacing > 1 ? tuning.sparse_spatial_sigma : tuning.spatial_sigma;
  for (int padded = 0; padded < to + kTileAlignment; ++padded) {
    // The pixel's centre is at (i + 1/2) from / to, here in units of 1 / (2 to).
    const int64_t unit = 2 * int64_t{to};
    const int64_t centre = (2 * int64_t{std::min(padded, to - 1)} + 1) * from;
    const double from_nearest = static_cast<double>(centre % unit - to) / static_cast<double>(unit);
    nearest.push_back(static_cast<int32_t>(centre / unit));
    offset.push_back(static_cast<float>(from_nearest));
    for (int tap = -tuning.radius; tap <= tuning.radius; ++tap) {
      const double distance = (tap - from_nearest / spacing) / sigma;
      weights[tap + tuning.radius].push_back(static_cast<float>(std::exp(-Square(distance) / 2)));
    }
  }
}

Upsampler::Upsampler(FitKind kind, Size from, Size to, Size tap_spacing, SimdTarget target)
    : across_(from.width, to.width, TuningFor(kind), tap_spacing.width),
      down_(from.height, to.height, TuningFor(kind), tap_spacing.height),
      grid_{to, kBlock},
      upsample_(kind == FitKind::kMask ? BILATERAL_DISPATCH(UpsampleMask, target)
                                       : BILATERAL_DISPATCH(UpsampleDepth, target)) {}

size_t Upsampler::ScratchBytes() {
  Arena arena;
  arena.Take<uint16_t>(kBlock.Area());
  arena.Take<float>(kBlock.width);
  return arena.Used();
}

}  // namespace bilateral
#endif  // HWY_ONCE
