#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/methods/levels/stages.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/levels/slicer.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/native_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
#if BILATERAL_HAS_WORD_KERNELS
namespace {

constexpr int kOne = 1 << 15;

// An ending turns the offsets of the two bins around each pixel into its result. Shares are
// negated, because a word holds -1 but not 1.
HWY_INLINE I16 Between(I16 even, I16 odd, I16 minus_odd_share) {
  return hn::Add(even, hn::MulFixedPoint15(hn::Sub(even, odd), minus_odd_share));
}

HWY_INLINE U16 UnlessNoPosition(I16 position, U16 result, U16 sample) {
  return hn::IfThenElse(hn::RebindMask(kU16, hn::Lt(position, hn::Zero(kI16))), sample, result);
}

// What the endings need, worked out once.
struct EndingFigures {
  EndingFigures(const HistogramPlan& plan, int peak_value)
      : peak(peak_value),
        fraction_bits(plan.fraction_bits),
        bend(static_cast<int>(std::lround(plan.range.bend * kOne))) {
    // Beside what the bend leaves, a flat picture moves by the rounding of its bins and its
    // offsets.
    constexpr double kBinRounding = 1.0 / 2000;  // of a step
    constexpr double kOffsetRounding = 2.5;
    const double counts = plan.range.FlatError() + kBinRounding * plan.scale.step;
    still = static_cast<int>(std::ldexp(counts, fraction_bits) + kOffsetRounding);
  }

  int peak;
  int fraction_bits;
  int bend;
  int still;  // offsets up to this one count as none
};

// For samples that are their own positions.
class WholeEnding {
 public:
  explicit HWY_INLINE WholeEnding(const EndingFigures& figures)
      : to_counts_(SignedWords(kOne >> figures.fraction_bits)), peak_(SignedWords(figures.peak)) {}

  HWY_INLINE U16 operator()(I16 even, I16 odd, I16 minus_odd_share, I16 position,
                            const uint16_t* /*samples*/) const {
    const I16 offset = hn::MulFixedPoint15(Between(even, odd, minus_odd_share), to_counts_);
    return hn::BitCast(kU16, hn::Min(hn::Max(hn::Add(position, offset), hn::Zero(kI16)), peak_));
  }

 private:
  I16 to_counts_;
  I16 peak_;
};

// Adds the offset to the full sample, so that what lay between two positions is kept.
class ScaledEnding {
 public:
  explicit HWY_INLINE ScaledEnding(const EndingFigures& figures)
      : bend_(SignedWords(figures.bend)),
        still_(SignedWords(figures.still)),
        down_(SignedWords(figures.fraction_bits > 0 ? kOne >> figures.fraction_bits : kOne - 1)),
        up_(Words(1 << std::max(-figures.fraction_bits, 0))),
        peak_(Words(figures.peak)) {}

  HWY_INLINE U16 operator()(I16 even, I16 odd, I16 minus_odd_share, I16 position,
                            const uint16_t* samples) const {
    // 1 - 2 s, then s (1 - s) (1 - 2 s)
    const I16 minus_even_share = hn::Sub(SignedWords(-kOne), minus_odd_share);
    const I16 tilt = hn::SaturatedSub(minus_odd_share, minus_even_share);
    const I16 cubic =
        hn::MulFixedPoint15(hn::MulFixedPoint15(minus_odd_share, minus_even_share), tilt);
    const I16 offset =
        Between(even, odd, hn::SaturatedAdd(minus_odd_share, hn::MulFixedPoint15(cubic, bend_)));
    const I16 size = hn::Abs(offset);
    const I16 kept = hn::IfThenElseZero(hn::Gt(size, still_), size);
    const U16 counts = hn::Mul(hn::BitCast(kU16, hn::MulFixedPoint15(kept, down_)), up_);
    const U16 sample = hn::LoadU(kU16, samples);
    const U16 result = hn::IfThenElse(hn::RebindMask(kU16, hn::Lt(offset, hn::Zero(kI16))),
                                      hn::SaturatedSub(sample, counts),
                                      hn::Min(hn::SaturatedAdd(sample, counts), peak_));
    return UnlessNoPosition(position, result, sample);
  }

 private:
  I16 bend_;
  I16 still_;
  I16 down_;
  U16 up_;
  U16 peak_;
};

// The offsets are means about the middle value, in 15 bits. Of 16, the lowest stays the sample's.
class GuidedEnding {
 public:
  explicit HWY_INLINE GuidedEnding(const EndingFigures& figures)
      : deep_(figures.fraction_bits < 0),
        to_counts_(SignedWords(deep_ ? 0 : kOne >> figures.fraction_bits)),
        middle_(SignedWords(figures.peak / 2 + 1)) {}

  HWY_INLINE U16 operator()(I16 even, I16 odd, I16 minus_odd_share, I16 position,
                            const uint16_t* samples) const {
    const I16 mean = Between(even, odd, minus_odd_share);
    const U16 sample = hn::LoadU(kU16, samples);
    const I16 counts =
        deep_ ? hn::Or(hn::Add(mean, mean), hn::BitCast(kI16, hn::And(sample, Words(1))))
              : hn::MulFixedPoint15(mean, to_counts_);
    return UnlessNoPosition(position, hn::BitCast(kU16, hn::Add(counts, middle_)), sample);
  }

 private:
  bool deep_;
  I16 to_counts_;
  I16 middle_;
};

// One bin's offsets down a column of one vector: at the upper row of nodes, the change to the lower
// one, and the change from one row of pixels to the next.
struct Ramp {
  I16 upper;
  I16 slope;
  I16 per_row;
};

class BandSlicer : public Slicer {
 public:
  BandSlicer(const HistogramPlan& plan, int peak)
      : cell_(plan.Cell()), step_(plan.scale.per_bin), figures_(plan, peak) {
    for (int x = 0; x < std::max(kWordLanes, cell_.width); ++x) {
      across_.push_back(WordFraction(plan.across.ReadShare(x % cell_.width)));
      node_of_lane_.push_back(WordSpreader::Index(x / cell_.width));
    }
    // Each band is interpolated at its second row, and steps from there.
    for (int y = 1; y < cell_.height; y += plan.BandRows()) {
      down_.insert(down_.end(), kWordLanes, WordFraction(plan.down.ReadShare(y)));
    }
    if (plan.guided) {
      Pick<GuidedEnding>(plan.BandRows());
    } else if (plan.scale.whole) {
      Pick<WholeEnding>(plan.BandRows());
    } else {
      Pick<ScaledEnding>(plan.BandRows());
    }
  }

  void Run(const Input& in, const Tile& out) const override { (this->*run_)(in, out); }

 private:
  template <typename Ending>
  void Pick(int band_rows) {
    const bool tall = cell_.height > band_rows;
    run_ = &BandSlicer::RunAs<Ending, 2, false>;
    if (band_rows == 3)
      run_ = tall ? &BandSlicer::RunAs<Ending, 3, true> : &BandSlicer::RunAs<Ending, 3, false>;
    if (band_rows == 4)
      run_ = tall ? &BandSlicer::RunAs<Ending, 4, true> : &BandSlicer::RunAs<Ending, 4, false>;
  }

  // With kTall, the bands of one cell share their interpolation along the row.
  template <typename Ending, int kRows, bool kTall>
  void RunAs(const Input in, const Tile out) const {
    const Ending ending(figures_);
    const WordSpreader spread(node_of_lane_.data());
    const int step = step_;
    const I16 turn = SignedWords((kOne + step / 2) / step);
    const int height = kTall ? cell_.height : kRows;
    const I16 per_row = SignedWords((kOne + height / 2) / height);
    const int width_bits = static_cast<int>(hwy::FloorLog2(cell_.width));
    const int columns = out.size.width / kWordLanes;
    const int16_t* acrosses = across_.data();
    const size_t across_mask = across_.size() - 1;
    const int16_t* down = down_.data();
    const ptrdiff_t bin_stride = in.offsets.stride;
    const Span* column = in.columns;
    const Span* bands = in.bands;
    ptrdiff_t row_start = -in.offsets.first_bin * bin_stride;
    for (int top = 0; top < out.size.height; top += height, row_start += in.offsets.row) {
      for (int x = 0; x < out.size.width; x += kWordLanes, ++column, ++bands) {
        const I16 across = hn::LoadU(kI16, acrosses + (x & across_mask));
        const auto along_row = [&](const int16_t* nodes) HWY_ATTR {
          const I16 left = spread(nodes);
          return hn::Add(left, hn::MulFixedPoint15(hn::Sub(spread(nodes + 1), left), across));
        };
        ptrdiff_t node = row_start + column->low * bin_stride + (x >> width_bits);
        const auto interpolated = [&]() HWY_ATTR {
          const int16_t* nodes = in.offsets.first + std::exchange(node, node + bin_stride);
          const I16 upper = along_row(nodes);
          const I16 slope = hn::Sub(along_row(nodes + in.offsets.row), upper);
          return Ramp{upper, slope, hn::MulFixedPoint15(slope, per_row)};
        };
        if constexpr (kTall) {
          for (int k = column->low; k <= column->high; ++k) {
            const Ramp ramp = interpolated();
            hn::Store(ramp.upper, kI16, in.temp + 3 * k * kWordLanes);
            hn::Store(ramp.slope, kI16, in.temp + (3 * k + 1) * kWordLanes);
            hn::Store(ramp.per_row, kI16, in.temp + (3 * k + 2) * kWordLanes);
          }
        }
        const Span* band = bands;
        for (int y = 0; y < height; y += kRows, band += columns) {
          ptrdiff_t next = 3 * band->low * kWordLanes;
          const auto next_ramp = [&]() HWY_ATTR {
            if constexpr (!kTall) return interpolated();
            const int16_t* at = in.temp + std::exchange(next, next + 3 * kWordLanes);
            return Ramp{hn::Load(kI16, at), hn::Load(kI16, at + kWordLanes),
                        hn::Load(kI16, at + 2 * kWordLanes)};
          };
          SliceBand<kRows>(
              ending, step, turn, *band, next_ramp, hn::LoadU(kI16, down + y / kRows * kWordLanes),
              in.positions.Part(x, top + y), in.samples.Part(x, top + y), out.Part(x, top + y));
        }
      }
      bands += (height / kRows - 1) * columns;
      column += in.column_pitch - columns;
    }
  }

  // `next_ramp()` gives each of `bins` in turn, and anything for the one after.
  template <int kRows, typename Ending, typename NextRamp>
  static HWY_INLINE void SliceBand(const Ending& ending, int step, I16 turn, Span bins,
                                   const NextRamp& next_ramp, I16 down, const Tile& positions,
                                   const Tile& samples, const Tile& out) {
    if (!std::is_same_v<Ending, WholeEnding> && bins.low > bins.high) {
      for (int y = 0; y < kRows; ++y) hn::StoreU(hn::LoadU(kU16, samples.Row(y)), kU16, out.Row(y));
      return;
    }
    const I16 lowest = SignedWords(bins.low * step);
    const I16 steps = SignedWords(step);
    // Counted from the band's lowest bin, a pixel lies between an even bin and an odd one.
    I16 position[kRows];
    I16 nearest[2][kRows];
#pragma GCC unroll 4
    for (int y = 0; y < kRows; ++y)
      position[y] = hn::BitCast(kI16, hn::LoadU(kU16, positions.Row(y)));
    const auto visit_bin = [&](auto take) HWY_ATTR {
      const Ramp ramp = next_ramp();
      I16 offset = hn::Add(ramp.upper, hn::MulFixedPoint15(ramp.slope, down));
      take(0, hn::Sub(offset, ramp.per_row));
#pragma GCC unroll 3
      for (int y = 1; y < kRows; ++y, offset = hn::Add(offset, ramp.per_row)) take(y, offset);
    };
    visit_bin([&](int y, I16 offset) HWY_ATTR { nearest[0][y] = offset; });
    visit_bin([&](int y, I16 offset) HWY_ATTR { nearest[1][y] = offset; });
    I16 below = lowest;
    const auto next_bin = [&](I16* held) HWY_ATTR {
      below = hn::Add(below, steps);
      visit_bin([&](int y, I16 offset) HWY_ATTR {
        held[y] = hn::IfThenElse(hn::Gt(position[y], below), offset, held[y]);
      });
    };
    // No pixel takes a bin past the last, and visiting one costs less than a wrong branch.
    for (int k = bins.low + 2; k <= bins.high; k += 2) {
      next_bin(nearest[0]);
      next_bin(nearest[1]);
    }
#pragma GCC unroll 4
    for (int y = 0; y < kRows; ++y) {
      const I16 phase = hn::Mul(hn::Sub(position[y], lowest), turn);  // wraps every two bins
      const I16 minus_odd_share = hn::Min(phase, hn::Neg(phase));
      hn::StoreU(ending(nearest[0][y], nearest[1][y], minus_odd_share, position[y], samples.Row(y)),
                 kU16, out.Row(y));
    }
  }

  Size cell_;
  int step_;
  EndingFigures figures_;
  std::vector<int16_t> across_;
  std::vector<int16_t> down_;  // a whole vector for each band
  std::vector<uint16_t> node_of_lane_;
  void (BandSlicer::*run_)(Input, Tile) const = nullptr;
};

}  // namespace

std::unique_ptr<Slicer> NewSlicer(const HistogramPlan& plan, int peak) {
  return std::make_unique<BandSlicer>(plan, peak);
}

#else

std::unique_ptr<Slicer> NewSlicer(const HistogramPlan& /*plan*/, int /*peak*/) { return nullptr; }

#endif  // BILATERAL_HAS_WORD_KERNELS
}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewSlicer);

std::unique_ptr<Slicer> MakeSlicer(const HistogramPlan& plan, const ChannelSpec& spec) {
  return BILATERAL_DISPATCH(NewSlicer, spec.target)(plan, spec.Peak());
}

}  // namespace bilateral
#endif  // HWY_ONCE
