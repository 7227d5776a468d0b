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

// Pieces are moved as squares of this side, or as halves or quarters of them.
constexpr int kPiece = Warp::kLargestPiece;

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

// `in` starts at the first taps.
template <int kTaps, int kWidth, int kHeight>
HWY_NOINLINE void Resample(const uint16_t* HWY_RESTRICT in, ptrdiff_t in_stride,
                           const Warp::Taps& across, const Warp::Taps& down,
                           uint16_t* HWY_RESTRICT out, ptrdiff_t out_stride) {
  using Lanes = Strip<kWidth>;
  using Vector = typename Lanes::Vector;
  // A vector's second row lies in the lower half.
  constexpr int kRows = kHeight / Lanes::kRows;
  Vector weights[2][kTaps];
#pragma GCC unroll 8
  for (int k = 0; k < kTaps; ++k) {
    weights[0][k] = hn::LoadDup128(typename Lanes::Tag(), across[k].words.data());
    weights[1][k] = hn::LoadDup128(typename Lanes::Tag(), down[k].words.data());
  }
#pragma GCC unroll 1
  for (int x = 0; x < kWidth; x += Lanes::kAcross) {
    Vector rows[kRows + kTaps - 1];
    const uint16_t* from = in + x;
    uint16_t* to = out + x;
#pragma GCC unroll 24
    for (int y = 0; y < kRows + kTaps - 1; ++y, from += in_stride) {
      rows[y] = Interpolated<kTaps>(
          weights[0], [&](int k) HWY_ATTR { return Lanes::Load(from + k, kRows * in_stride); });
      if (y < kTaps - 1) continue;
      Lanes::Store(
          Interpolated<kTaps>(weights[1], [&](int k) HWY_ATTR { return rows[y + 1 - kTaps + k]; }),
          to, kRows * out_stride);
      to += out_stride;
    }
  }
}

template <int kTaps, int kWidth, int kHeight>
HWY_INLINE void MovePiece(const WorkPlane& source, const Warp::Phases& phases, Shift shift, int x,
                          int y, const Tile& out, Arena arena) {
  constexpr int kBefore = kTaps / 2 - 1;
  const Tile in = source.View({x + (shift.x >> Shift::kBits) - kBefore,
                               y + (shift.y >> Shift::kBits) - kBefore,
                               {kWidth + kTaps - 1, kHeight + kTaps - 1}},
                              arena);
  Resample<kTaps, kWidth, kHeight>(in.origin, in.stride, phases[shift.x & (Shift::kWhole - 1)],
                                   phases[shift.y & (Shift::kWhole - 1)], out.origin, out.stride);
}

HWY_INLINE void CopyRun(const WorkPlane& source, Shift shift, int x, int y, const Tile out,
                        Arena arena) {
  const Tile in =
      source.View({x + (shift.x >> Shift::kBits), y + (shift.y >> Shift::kBits), out.size}, arena);
  for (int row = 0; row < out.size.height; ++row) {
    const uint16_t* from = in.Row(row);
    uint16_t* to = out.Row(row);
    for (int i = 0; i < out.size.width; i += kWordLanes) StoreWords(LoadWords(from + i), to + i);
  }
}

template <int kTaps, int kHeight>
HWY_FLATTEN void MoveRow(const WorkPlane& shared_source, const Warp::Phases& phases,
                         const Warp::Row& shared_row, const Arena& arena) {
  const WorkPlane source = shared_source;
  const Warp::Row row = shared_row;
  const int right = row.x + row.out.size.width;
  const int piece = std::min(1 << row.side_bits, kPiece);
  const auto shift_at = [&](int x) {
    return row.shifts[(x >> row.side_bits) - (row.x >> row.side_bits)];
  };
  for (int x = row.x, next = 0; x < right; x = next) {
    next = std::min((x & -piece) + piece, right);
    const Shift shift = shift_at(x);
    if (shift == shift.Rounded()) {
      while (next < right && shift_at(next) == shift) next = std::min(next + piece, right);
      CopyRun(source, shift, x, row.y, row.out.Part(x - row.x, 0, {next - x, row.out.size.height}),
              arena);
    } else if (next - x <= kPiece / 2) {
      MovePiece<kTaps, kPiece / 2, kHeight>(source, phases, shift, x, row.y,
                                            row.out.Part(x - row.x, 0), arena);
    } else {
      MovePiece<kTaps, kPiece, kHeight>(source, phases, shift, x, row.y, row.out.Part(x - row.x, 0),
                                        arena);
    }
  }
}

template <int kTaps>
void MoveWith(const WorkPlane& source, const Warp::Phases& phases, const Warp::Row& row,
              const Arena& arena) {
  (row.out.size.height <= kPiece / 2 ? MoveRow<kTaps, kPiece / 2>
                                     : MoveRow<kTaps, kPiece>)(source, phases, row, arena);
}

}  // namespace

void Move(const WorkPlane& source, const Warp::Phases& phases, int taps, const Warp::Row& row,
          const Arena& arena) {
  (taps == Warp::kMostTaps
       ? MoveWith<Warp::kMostTaps>
       : MoveWith<static_cast<int>(Resampling::kShort)>)(source, phases, row, arena);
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

void Warp::Run(const WorkPlane& source, Resampling resampling, const Row& row,
               const Arena& arena) const {
  move_(source, resampling == Resampling::kLong ? long_phases_ : short_phases_,
        static_cast<int>(resampling), row, arena);
}

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
