// Moves each pixel by what the nodes and the levels around it say.
#if defined(BILATERAL_CORE_METHODS_LEVELS_SLICE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_LEVELS_SLICE_INL_H_
#undef BILATERAL_CORE_METHODS_LEVELS_SLICE_INL_H_
#else
#define BILATERAL_CORE_METHODS_LEVELS_SLICE_INL_H_
#endif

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

  // `bands` are the levels of each column of BandRows(). `moves` has `nodes_across` in a row, and
  // may be read one level past the last.
  template <int kRows>
  void Run(const Tile in, const Span* bands, const LevelPlanes<int16_t> moves, int nodes_across,
           const Tile out) const {
    const WordSpreader spread(node_of_lane_.data());
    const I16 across = hn::LoadU(kI16, across_.data());
    const int nodes_per_vector = kWordLanes / cell_.width;
    const int step = step_;
    const I16 steps = SignedWords(step);
    const I16 turn = SignedWords((kOne + step / 2) / step);
    const I16 to_counts = SignedWords(kOne >> fraction_bits_);
    const I16 peak = SignedWords(peak_);
    const auto along_row = [&](const int16_t* nodes) HWY_ATTR {
      const I16 left = spread(nodes);
      return hn::Add(left, hn::MulFixedPoint15(hn::Sub(spread(nodes + 1), left), across));
    };

    for (int top = 0; top < in.size.height; top += kRows) {
      I16 down[kRows];
      for (int y = 0; y < kRows; ++y) down[y] = SignedWords(down_[top % cell_.height + y]);
      ptrdiff_t node = ptrdiff_t{top / cell_.height} * nodes_across;
      for (int x = 0; x < in.size.width; x += kWordLanes, node += nodes_per_vector) {
        const Span levels = *bands++;
        const int16_t* nodes = moves[levels.low] + node;
        const I16 lowest = SignedWords(levels.low * step);
        // Counted from the band's lowest level, a pixel lies between an even level and an odd one.
        I16 excess[kRows];
        I16 nearest[2][kRows];
        const auto visit_level = [&](auto take) HWY_ATTR {
          const I16 upper = along_row(nodes);
          const I16 slope = hn::Sub(along_row(nodes + nodes_across), upper);
#pragma GCC unroll 4
          for (int y = 0; y < kRows; ++y) {
            take(y, hn::Add(upper, hn::MulFixedPoint15(slope, down[y])));
          }
          nodes += moves.stride;
        };
#pragma GCC unroll 4
        for (int y = 0; y < kRows; ++y) {
          excess[y] = hn::Sub(hn::BitCast(kI16, hn::LoadU(kU16, in.Row(top + y) + x)), lowest);
        }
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
          const I16 phase = hn::Mul(excess[y], turn);
          const I16 minus_odd_share = hn::Min(phase, hn::Neg(phase));
          const I16 move =
              hn::Add(nearest[0][y],
                      hn::MulFixedPoint15(hn::Sub(nearest[0][y], nearest[1][y]), minus_odd_share));
          const I16 result =
              hn::Add(hn::Add(excess[y], lowest), hn::MulFixedPoint15(move, to_counts));
          hn::StoreU(hn::BitCast(kU16, hn::Min(hn::Max(result, hn::Zero(kI16)), peak)), kU16,
                     out.Row(top + y) + x);
        }
      }
    }
  }

 private:
  static constexpr int kOne = 1 << 15;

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
