// The splat for small cells, with exact shares. A bin's tent is the second difference of the
// ramps max(position - bin, 0), so each row costs one subtraction for each bin, and sums may
// wrap.
#include <algorithm>
#include <cmath>

#include "core/methods/levels/stages.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/levels/tent_splat.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/methods/levels/node_sums-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
#if BILATERAL_HAS_WORD_KERNELS
namespace {

constexpr int kTallestCell = 8;

// Whole vectors. In memory they cost nothing as operands, and leave the registers to the rows.
struct Operands {
  HWY_ALIGN int16_t straight[kWordLanes];
  HWY_ALIGN int16_t crossed[kWordLanes];
  HWY_ALIGN int8_t row_weights[kTallestCell][2 * kWordLanes];
};

// Both kinds of column are the 2 * kRows rows around a row of nodes. Those weigh 1, 3, 5 and so on
// from the outside in, and so 2 * kRows^2 together. Ramp() is the weighted sum of their excess over
// a bin, and Rise() goes up to the next.
template <int kRows>
class WordColumn {
 public:
  HWY_INLINE WordColumn(const uint16_t* top, ptrdiff_t stride, int bin, int step)
      : bin_(Words(bin)), step_(Words(step)) {
#pragma GCC unroll 16
    for (int y = 0; y < 2 * kRows; ++y, top += stride) rows_[y] = hn::LoadU(kU16, top);
  }

  HWY_INLINE void Rise() { bin_ = hn::Add(bin_, step_); }
  HWY_INLINE U16 Ramp(const Operands& /*operands*/) const {
    U16 inner = hn::Zero(kU16);
    U16 sum = hn::Zero(kU16);
#pragma GCC unroll 8
    for (int y = kRows - 1; y >= 0; --y) {
      inner = hn::Add(inner, hn::Add(hn::SaturatedSub(rows_[y], bin_),
                                     hn::SaturatedSub(rows_[2 * kRows - 1 - y], bin_)));
      sum = hn::Add(sum, inner);
    }
    return hn::Sub(hn::Add(sum, sum), inner);
  }

 private:
  U16 rows_[2 * kRows];
  U16 bin_;
  U16 step_;
};

// Rows of equal weight share a vector, as the low and the high bytes.
template <int kRows>
class ByteColumn {
 public:
  HWY_INLINE ByteColumn(const uint16_t* top, ptrdiff_t stride, int bin, int step)
      : step_(hn::Set(kU8, static_cast<uint8_t>(step))) {
    const U8 lowest = hn::Set(kU8, static_cast<uint8_t>(bin));
    const uint16_t* bottom = top + (2 * kRows - 1) * stride;
#pragma GCC unroll 8
    for (int y = 0; y < kRows; ++y, top += stride, bottom -= stride) {
      const U16 both = hn::Or(hn::LoadU(kU16, top), hn::ShiftLeft<8>(hn::LoadU(kU16, bottom)));
      excess_[y] = hn::Sub(hn::BitCast(kU8, both), lowest);
    }
  }

  HWY_INLINE void Rise() {
#pragma GCC unroll 8
    for (U8& excess : excess_) excess = Settled(hn::SaturatedSub(excess, step_));
  }
  HWY_INLINE U16 Ramp([[maybe_unused]] const Operands& operands) const {
    U16 sum = hn::Zero(kU16);
#if BILATERAL_NEON
    U16 inner = sum;
#pragma GCC unroll 8
    for (int y = kRows - 1; y >= 0; --y) {
      inner = U16(vpadalq_u8(inner.raw, excess_[y].raw));
      sum = hn::Add(sum, inner);
    }
    return hn::Sub(hn::Add(sum, sum), inner);
#else
#pragma GCC unroll 8
    for (int y = 0; y < kRows; ++y) {
      const U16 pairs =
          hn::BitCast(kU16, DotBytePairs(excess_[y], hn::Load(kI8, operands.row_weights[y])));
      // Left to itself, GCC adds these as a tree, which takes more registers than there are.
      sum = y == 0 ? pairs : Settled(hn::Add(sum, pairs));
    }
    return sum;
#endif
  }

 private:
  U8 excess_[kRows];
  U8 step_;
};

class TentSplat : public Splat {
 public:
  explicit TentSplat(const HistogramPlan& plan)
      : step_(plan.scale.per_bin), all_have_positions_(plan.scale.whole), lanes_(plan.across.side) {
    // A full paired bin must stay just below this, so that two can be added after rounding.
    constexpr double kFullBin = INT16_MAX / 2.0 - 16;
    constexpr double kLeastGain = 64;  // which is then right to within 2%
    const int width = plan.across.side;
    double gain = 1;
    if (plan.paired) {
      gain = kFullBin / (4 * step_ * Square(width * plan.down.side));
      while (gain < kLeastGain) {
        gain *= 2;
        ++shift_;
      }
    }
    for (int x = 0; x < kWordLanes; ++x) {
      for (const bool crossed : {false, true}) {
        const double weight = 2 * width * NodeShare(plan.across, x, crossed);
        (crossed ? operands_.crossed : operands_.straight)[x] =
            static_cast<int16_t>(weight * std::floor(gain));
      }
    }
    for (int y = 0; y < kTallestCell; ++y)
      std::fill_n(operands_.row_weights[y], 2 * kWordLanes, 2 * y + 1);
    if (plan.bytes) {
      Pick<ByteColumn, true>(plan.Cell());
    } else if (plan.paired) {
      Pick<WordColumn, true>(plan.Cell());
    } else {
      Pick<WordColumn, false>(plan.Cell());
    }
  }

  void Run(const Tile& positions, const Tile& /*values*/, const Span* columns, bool /*ends*/,
           const BinPlanes& histograms, float* /*temp*/) const override {
    (this->*run_)(positions, columns, histograms);
  }

 private:
  template <template <int> class Column, bool kPaired>
  void Pick(Size cell) {
    const auto with_rows = [&](auto rows) {
      constexpr int kRows = decltype(rows)::value;
      if (cell.height != kRows) return;
      run_ = &TentSplat::RunAs<Column<kRows>, kRows, 8, kPaired>;
      if (cell.width == 4) run_ = &TentSplat::RunAs<Column<kRows>, kRows, 4, kPaired>;
      if (cell.width == 2) run_ = &TentSplat::RunAs<Column<kRows>, kRows, 2, kPaired>;
    };
    with_rows(std::integral_constant<int, 2>());
    with_rows(std::integral_constant<int, 3>());
    with_rows(std::integral_constant<int, 4>());
    with_rows(std::integral_constant<int, 6>());
    with_rows(std::integral_constant<int, 8>());
  }

  template <typename Column, int kRows, int kWidth, bool kPaired>
  void RunAs(const Tile positions, const Span* columns, const BinPlanes histograms) const {
    const NodeSums<std::conditional_t<kPaired, int32_t, float>, kWidth> sums(lanes_);
    const int step = step_;
    const int shift = shift_;
    const int across = positions.size.width / kWordLanes;
    // From the top bin on, ramps are zero. Asking only pays for tall cells.
    const int past_top = all_have_positions_ ? 0 : INT16_MAX;
    const auto paired = [shift](I32 even, I32 odd) HWY_ATTR {
      return hn::BitCast(kI32, hn::OddEven(hn::BitCast(kI16, hn::ShiftLeftSame(odd, 16 - shift)),
                                           hn::BitCast(kI16, hn::ShiftRightSame(even, shift))));
    };

    ptrdiff_t node = -1;
    for (int top = 0; top + kRows < positions.size.height; top += kRows) {
      for (int i = 0; i < across; ++i, ++columns, node += kWordLanes / kWidth) {
        const Span bins = Union(columns[0], columns[across]);
        if (bins.low > bins.high) continue;
        int k = kPaired ? bins.low & ~1 : bins.low;
        Column column(positions.Row(top) + i * kWordLanes, positions.stride, k * step, step);
        U16 ramp = column.Ramp(operands_);
        U16 slope = Words(2 * kRows * kRows * step);
        const auto next_bin = [&]() HWY_ATTR {
          U16 next_ramp = hn::Zero(kU16);
          if (++k < bins.high + past_top || kRows <= 4) {
            column.Rise();
            next_ramp = Settled(column.Ramp(operands_));
          }
          const U16 next_slope = Settled(hn::Sub(ramp, next_ramp));
          const I16 tent = hn::BitCast(kI16, hn::Sub(slope, next_slope));
          ramp = next_ramp;
          slope = next_slope;
          return Shares<I32>::Of<kWidth>(DotWordPairs(tent, hn::Load(kI16, operands_.straight)),
                                         DotWordPairs(tent, hn::Load(kI16, operands_.crossed)));
        };
        for (float* entry = histograms[k] + node; k <= bins.high; entry += histograms.stride) {
          const Shares<I32> even = next_bin();
          if constexpr (kPaired) {
            const Shares<I32> odd = next_bin();
            sums.Add({paired(even.before, odd.before), paired(even.after, odd.after)}, entry);
          } else {
            sums.Add({hn::ConvertTo(kF32, even.before), hn::ConvertTo(kF32, even.after)}, entry);
          }
        }
      }
    }
  }

  int step_;
  bool all_have_positions_;
  NodeLanes lanes_;
  int shift_ = 0;  // of a weighted sum, to a paired bin
  Operands operands_;
  void (TentSplat::*run_)(Tile, const Span*, BinPlanes) const = nullptr;
};

}  // namespace

std::unique_ptr<Splat> NewTentSplat(const HistogramPlan& plan) {
  return std::make_unique<TentSplat>(plan);
}

#else

std::unique_ptr<Splat> NewTentSplat(const HistogramPlan& /*plan*/) { return nullptr; }

#endif  // BILATERAL_HAS_WORD_KERNELS
}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewTentSplat);

std::unique_ptr<Splat> MakeTentSplat(const HistogramPlan& plan, const ChannelSpec& spec) {
  return BILATERAL_DISPATCH(NewTentSplat, spec.target)(plan);
}

}  // namespace bilateral
#endif  // HWY_ONCE
