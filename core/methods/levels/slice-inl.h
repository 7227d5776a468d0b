// Moves each pixel by what the nodes and the levels around it say.
#if defined(BILATERAL_CORE_METHODS_LEVELS_SLICE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_LEVELS_SLICE_INL_H_
#undef BILATERAL_CORE_METHODS_LEVELS_SLICE_INL_H_
#else
#define BILATERAL_CORE_METHODS_LEVELS_SLICE_INL_H_
#endif

#include <cmath>
#include <utility>
#include <vector>

#include "core/methods/levels/splat-inl.h"

#if BILATERAL_HAS_WORD_KERNELS
HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

class Slicer {
 public:
  Slicer(Size cell, const LevelKernel& kernel, int peak)
      : cell_(cell), step_(kernel.step), fraction_bits_(kernel.fraction_bits), peak_(peak) {
    const auto fixed = [](int offset, int size) {
      return static_cast<int16_t>(std::lround(NodeFraction(offset, size) * kOne));
    };
    for (int x = 0; x < kWordLanes; ++x) {
      across_.push_back(fixed(x % cell.width, cell.width));
      node_of_lane_.push_back(WordSpreader::Index(x / cell.width));
    }
    for (int y = 0; y < cell.height; ++y) down_.push_back(fixed(y, cell.height));
  }

  // The rows that share one pass over the levels.
  int BandRows() const {
    if (cell_.height % 4 == 0) return 4;
    return cell_.height % 3 == 0 ? 3 : 2;
  }

  // `bands` are the levels of each column of BandRows(). `moves` has `nodes_across` in a row.
  // With kTall, the bands of one cell share their interpolation along the row.
  template <int kRows, bool kTall>
  void Run(const Tile in, const Span* bands, const LevelPlanes<int16_t> moves, int nodes_across,
           const Tile out) const {
    const WordSpreader spread(node_of_lane_.data());
    const I16 across = hn::LoadU(kI16, across_.data());
    const Constants constants = {step_, SignedWords((kOne + step_ / 2) / step_),
                                 SignedWords(kOne >> fraction_bits_), SignedWords(peak_)};
    const int16_t* down = down_.data();
    const int height = cell_.height;
    const int columns = in.size.width / kWordLanes;
    const int nodes_per_vector = kWordLanes / cell_.width;
    const auto along_row = [&](const int16_t* nodes) HWY_ATTR {
      const I16 left = spread(nodes);
      return hn::Add(left, hn::MulFixedPoint15(hn::Sub(spread(nodes + 1), left), across));
    };
    const auto interpolated = [&](const int16_t* nodes) HWY_ATTR {
      const I16 upper = along_row(nodes);
      return Ramp{upper, hn::Sub(along_row(nodes + nodes_across), upper)};
    };

    HWY_ALIGN int16_t shared[kTall ? 2 * kWordLanes * kMostWordLevels : 1];
    for (int top = 0; top < in.size.height; top += height, bands += height / kRows * columns) {
      ptrdiff_t node = ptrdiff_t{top / height} * nodes_across;
      for (int i = 0; i < columns; ++i, node += nodes_per_vector) {
        if constexpr (kTall) {
          Span all = bands[i];
          for (int j = 1; j < height / kRows; ++j) all = Union(all, bands[j * columns + i]);
          const int16_t* nodes = moves[all.low] + node;
          for (int k = all.low; k <= all.high; ++k, nodes += moves.stride) {
            const Ramp ramp = interpolated(nodes);
            hn::Store(ramp.upper, kI16, shared + 2 * k * kWordLanes);
            hn::Store(ramp.slope, kI16, shared + (2 * k + 1) * kWordLanes);
          }
        }
        const Span* band = bands + i;
        for (int y = 0; y < height; y += kRows, band += columns) {
          const int16_t* next =
              kTall ? shared + 2 * band->low * kWordLanes : moves[band->low] + node;
          const auto next_ramp = [&]() HWY_ATTR {
            const int16_t* at = std::exchange(next, next + (kTall ? 2 * kWordLanes : moves.stride));
            if constexpr (kTall) return Ramp{hn::Load(kI16, at), hn::Load(kI16, at + kWordLanes)};
            return interpolated(at);
          };
          SliceBand<kRows>(constants, *band, next_ramp, down + y, in.Part(i * kWordLanes, top + y),
                           out.Part(i * kWordLanes, top + y));
        }
      }
    }
  }

 private:
  static constexpr int kOne = 1 << 15;

  struct Constants {
    int step;
    I16 turn;
    I16 to_counts;
    I16 peak;
  };

  // One level's moves down a column of one vector, from one row of nodes to the next.
  struct Ramp {
    I16 upper;
    I16 slope;
  };

  // `next_ramp()` gives each of `levels` in turn.
  template <int kRows, typename NextRamp>
  static HWY_INLINE void SliceBand(const Constants& constants, Span levels,
                                   const NextRamp& next_ramp, const int16_t* down, const Tile& in,
                                   const Tile& out) {
    const I16 lowest = SignedWords(levels.low * constants.step);
    const I16 steps = SignedWords(constants.step);
    // Counted from the band's lowest level, a pixel lies between an even level and an odd one.
    I16 excess[kRows];
    I16 fractions[kRows];
    I16 nearest[2][kRows];
#pragma GCC unroll 4
    for (int y = 0; y < kRows; ++y) {
      excess[y] = hn::Sub(hn::BitCast(kI16, hn::LoadU(kU16, in.Row(y))), lowest);
      fractions[y] = SignedWords(down[y]);
    }
    const auto visit_level = [&](auto take) HWY_ATTR {
      const Ramp ramp = next_ramp();
#pragma GCC unroll 4
      for (int y = 0; y < kRows; ++y) {
        take(y, hn::Add(ramp.upper, hn::MulFixedPoint15(ramp.slope, fractions[y])));
      }
    };
    visit_level([&](int y, I16 move) HWY_ATTR { nearest[0][y] = move; });
    visit_level([&](int y, I16 move) HWY_ATTR { nearest[1][y] = move; });
    I16 below = steps;
    const auto next_level = [&](I16* held) HWY_ATTR {
      visit_level([&](int y, I16 move) HWY_ATTR {
        held[y] = hn::IfThenElse(hn::Gt(excess[y], below), move, held[y]);
      });
      below = hn::Add(below, steps);
    };
    for (int k = levels.low + 2; k <= levels.high; k += 2) {
      next_level(nearest[0]);
      if (k < levels.high) next_level(nearest[1]);
    }
#pragma GCC unroll 4
    for (int y = 0; y < kRows; ++y) {
      // Wraps around every two levels; negated, because 16 bits hold -1 but not 1.
      const I16 phase = hn::Mul(excess[y], constants.turn);
      const I16 minus_odd_share = hn::Min(phase, hn::Neg(phase));
      const I16 move =
          hn::Add(nearest[0][y],
                  hn::MulFixedPoint15(hn::Sub(nearest[0][y], nearest[1][y]), minus_odd_share));
      const I16 result =
          hn::Add(hn::Add(excess[y], lowest), hn::MulFixedPoint15(move, constants.to_counts));
      hn::StoreU(hn::BitCast(kU16, hn::Min(hn::Max(result, hn::Zero(kI16)), constants.peak)), kU16,
                 out.Row(y));
    }
  }

  Size cell_;
  int step_;
  int fraction_bits_;
  int peak_;
  std::vector<int16_t> across_;
  std::vector<int16_t> down_;
  std::vector<uint16_t> node_of_lane_;
};

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // BILATERAL_HAS_WORD_KERNELS

#endif  // BILATERAL_CORE_METHODS_LEVELS_SLICE_INL_H_
