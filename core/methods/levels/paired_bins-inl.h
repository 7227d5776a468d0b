// Histograms in 16 bits, two levels to a 32-bit cell: half the work of FloatBins, whose comments
// give the contracts.
#if defined(BILATERAL_CORE_METHODS_LEVELS_PAIRED_BINS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_LEVELS_PAIRED_BINS_INL_H_
#undef BILATERAL_CORE_METHODS_LEVELS_PAIRED_BINS_INL_H_
#else
#define BILATERAL_CORE_METHODS_LEVELS_PAIRED_BINS_INL_H_
#endif

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/methods/levels/splat-inl.h"

#if BILATERAL_HAS_WORD_KERNELS
HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

class PairedBins {
 public:
  static constexpr int kLevelsPerPlane = 2;
  using Cell = int32_t;
  using Planes = LevelPlanes<Cell, kLevelsPerPlane>;

  // A lone pixel is 1 / mass of a full bin, and must keep five bits or so.
  static bool Serve(const ChannelSpec& spec) {
    return spec.spatial.shape != SpatialShape::kCustom &&
           spec.spatial.Mass() <= kFullBin / spec.ByQuality(9.0, 36.0, 144.0);
  }

  PairedBins(const ChannelSpec& spec, const LevelKernel& kernel, Size cell)
      : gain_(kFullBin / (static_cast<int>(cell.Area()) * kernel.step)),
        reach_((kernel.Radius() + 1) / 2) {
    const CellKernel spatial(spec.spatial, cell);
    grid_ = {cell, spatial.radius};
    across_ = FixedTaps(spatial.radius.width, [&](int x) { return spatial.At(x, 0); });
    down_ = FixedTaps(spatial.radius.height, [&](int y) { return spatial.At(0, y); });

    const float largest_pull =
        std::max(*std::max_element(kernel.pull.begin(), kernel.pull.end()), 1.0F);
    per_pull_ = 1 / largest_pull;
    const auto pair = [&](int offset, const std::vector<float>& values, float above, float below) {
      const auto word = [&](int j) {
        const float value = std::abs(j) <= kernel.Radius() ? values[std::abs(j)] : 0;
        return static_cast<uint16_t>(std::lround(value * (j < 0 ? below : above) * INT16_MAX));
      };
      return static_cast<int32_t>(word(offset) | uint32_t{word(offset + 1)} << 16);
    };
    for (int offset = -2 * reach_; offset <= 2 * reach_; offset += 2) {
      RangeTaps& taps = range_.emplace_back();
      for (int i = 0; i < 2; ++i) {
        taps.weight[i] = pair(offset - i, kernel.weight, 1, 1);
        taps.pull[i] = pair(offset - i, kernel.pull, per_pull_, -per_pull_);
      }
    }
  }

  const CellGrid& Grid() const { return grid_; }
  static size_t TempCells(Size cells) { return cells.Area(); }
  double SmoothingWork(Size cells) const {
    const double vectors =
        1.0 * cells.width * (cells.height - 2 * grid_.radius.height) / kFloatLanes;
    return 50 + vectors * (5 * (grid_.radius.width + grid_.radius.height) + 8);
  }
  double WorkPerMove() const { return 5 * reach_ + 14; }

  int Gain() const { return gain_; }
  template <typename NextLevel>
  static HWY_INLINE void Store(const NextLevel& next_level, int cell_width, Cell* cells) {
    const I32 even = next_level();
    hn::StoreU(SumCells(hn::Or(even, hn::ShiftLeft<16>(next_level())), cell_width), kI32, cells);
  }

  void Smooth(Cell* plane, Size cells, Cell* temp) const {
    const ptrdiff_t count = ptrdiff_t{cells.width} * (cells.height - 2 * grid_.radius.height);
    Convolve(plane, cells.width, down_, temp, count);
    Convolve(temp, 1, across_, plane, count - 2 * grid_.radius.width);
  }

  HWY_INLINE void FindMoves(const Planes& bins, Span smoothed, ptrdiff_t node, Span wanted,
                            Cell* /*temp*/, const LevelPlanes<int16_t>& moves) const {
    const F32 per_pull = hn::Set(kF32, per_pull_);
    for (int pair = wanted.low >> 1; pair <= wanted.high >> 1; ++pair) {
      const int first = std::max(pair - reach_, smoothed.low >> 1);
      const int last = std::min(pair + reach_, smoothed.high >> 1);
      const Cell* source = bins[2 * first] + node;
      const RangeTaps* taps = range_.data() + (first - pair + reach_);
      I32 total[2] = {hn::Set(kI32, 1), hn::Set(kI32, 1)};
      I32 pull[2] = {hn::Zero(kI32), hn::Zero(kI32)};
      for (int left = last - first; left >= 0; --left, source += bins.stride, ++taps) {
        const WordPairs counts(source);
#pragma GCC unroll 2
        for (int i = 0; i < 2; ++i) {
          total[i] = counts.AddDot(taps->weight[i], total[i]);
          pull[i] = counts.AddDot(taps->pull[i], pull[i]);
        }
      }
#pragma GCC unroll 2
      for (int i = 0; i < 2; ++i) {
        const F32 divisor = hn::Mul(hn::ConvertTo(kF32, total[i]), per_pull);
        StoreRounded(hn::Div(hn::ConvertTo(kF32, pull[i]), divisor), moves[2 * pair + i] + node);
      }
    }
  }

 private:
  static constexpr int kFullBin = INT16_MAX / 2 - 16;  // so that two can be added, after rounding

  // From one pair of levels to the even and the odd level of another.
  struct RangeTaps {
    int32_t weight[2];
    int32_t pull[2];
  };

  // From the centre outward, summing to 1.
  template <typename Weight>
  static std::vector<int16_t> FixedTaps(int radius, const Weight& weight) {
    double total = 0;
    for (int i = -radius; i <= radius; ++i) total += weight(std::abs(i));
    std::vector<int16_t> taps(radius + 1);
    for (int i = 0; i <= radius; ++i) taps[i] = static_cast<int16_t>(weight(i) / total * INT16_MAX);
    return taps;
  }

  static void Convolve(const Cell* in, ptrdiff_t step, const std::vector<int16_t>& taps, Cell* out,
                       ptrdiff_t count) {
    const int radius = static_cast<int>(taps.size()) - 1;
    auto* convolve = radius == 2 ? Convolve<2> : Convolve<-1>;
    if (radius == 3) convolve = Convolve<3>;
    if (radius == 4) convolve = Convolve<4>;
    convolve(in + radius * step, step, taps.data(), radius, out, count);
  }

  // Takes the plane as one long row. kRadius is -1 for any.
  template <int kRadius>
  static void Convolve(const Cell* centre, ptrdiff_t step, const int16_t* taps, int radius,
                       Cell* out, ptrdiff_t count) {
    I16 held[kRadius + 2];
    for (int k = 0; k <= kRadius; ++k) held[k] = SignedWords(taps[k]);
    const auto tap = [&](int k) HWY_ATTR { return kRadius >= 0 ? held[k] : SignedWords(taps[k]); };
    const auto load = [](const Cell* cells)
                          HWY_ATTR { return hn::BitCast(kI16, hn::LoadU(kI32, cells)); };
#pragma GCC unroll 2
    for (ptrdiff_t i = 0; i < count; i += kFloatLanes) {
      I16 sum = hn::MulFixedPoint15(load(centre + i), tap(0));
#pragma GCC unroll 4
      for (int k = 1; k <= (kRadius >= 0 ? kRadius : radius); ++k) {
        const I16 both = hn::Add(load(centre + i - k * step), load(centre + i + k * step));
        sum = hn::Add(sum, hn::MulFixedPoint15(both, tap(k)));
      }
      hn::Store(hn::BitCast(kI32, sum), kI32, out + i);
    }
  }

  CellGrid grid_;
  int gain_;
  int reach_;  // of the range kernel, in pairs of levels
  float per_pull_;
  std::vector<int16_t> across_;
  std::vector<int16_t> down_;
  std::vector<RangeTaps> range_;
};

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // BILATERAL_HAS_WORD_KERNELS

#endif  // BILATERAL_CORE_METHODS_LEVELS_PAIRED_BINS_INL_H_
