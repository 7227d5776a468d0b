// Histograms in floats: for any spatial kernel, and precise enough for the widest.
#if defined(BILATERAL_CORE_METHODS_LEVELS_FLOAT_BINS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_LEVELS_FLOAT_BINS_INL_H_
#undef BILATERAL_CORE_METHODS_LEVELS_FLOAT_BINS_INL_H_
#else
#define BILATERAL_CORE_METHODS_LEVELS_FLOAT_BINS_INL_H_
#endif

#include <algorithm>
#include <memory>

#include "core/cells/smoother.h"
#include "core/methods/levels/splat-inl.h"

#if BILATERAL_HAS_WORD_KERNELS
HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

class FloatBins {
 public:
  static constexpr int kLevelsPerPlane = 1;
  using Cell = float;
  using Planes = LevelPlanes<Cell>;

  FloatBins(const ChannelSpec& spec, const LevelKernel& kernel, Size cell)
      : smoother_(MakeSeparableSmoother(spec.spatial, cell, spec.target)), kernel_(kernel) {}

  const CellGrid& Grid() const { return smoother_->Grid(); }
  size_t TempCells(Size cells) const {
    return std::max(smoother_->TempFloats(cells),
                    size_t{kFloatLanes} * (kernel_.levels + 2 * kernel_.Radius() + 2));
  }
  double SmoothingWork(Size cells) const { return smoother_->Work(cells); }
  double WorkPerMove() const { return 4 * kernel_.Radius() + 14; }

  // What Splat() multiplies its sums by.
  static int Gain() { return 1; }
  // Writes one plane's worth of levels, which `next_level()` gives as sums over two columns.
  template <typename NextLevel>
  static HWY_INLINE void Store(const NextLevel& next_level, int cell_width, Cell* cells) {
    hn::StoreU(hn::ConvertTo(kF32, SumCells(next_level(), cell_width)), kF32, cells);
  }

  void Smooth(Cell* plane, Size cells, Cell* temp) const { smoother_->Run(plane, cells, temp); }

  // Applies the range kernel to the vector of nodes at `node`, two levels at a time. Levels
  // outside `smoothed` count as empty. May write a level either side of `wanted`.
  HWY_INLINE void FindMoves(const Planes& bins, Span smoothed, ptrdiff_t node, Span wanted,
                            Cell* temp, const LevelPlanes<int16_t>& moves) const {
    const int radius = kernel_.Radius();
    float* copy = temp;
    for (int k = wanted.low - radius; k <= wanted.high + radius + 1; ++k, copy += kFloatLanes) {
      const bool inside = k >= smoothed.low && k <= smoothed.high;
      hn::Store(inside ? hn::Load(kF32, bins[k] + node) : hn::Zero(kF32), kF32, copy);
    }
    const float* weights = kernel_.weight.data();
    const float* pulls = kernel_.pull.data();
    const float* centre = temp + radius * kFloatLanes;
    for (int k = wanted.low; k <= wanted.high; k += 2, centre += 2 * kFloatLanes) {
      F32 below[2] = {hn::Load(kF32, centre), hn::Load(kF32, centre + kFloatLanes)};
      F32 above[2] = {below[0], below[1]};
      F32 total[2];
      F32 pull[2];
#pragma GCC unroll 2
      for (int i = 0; i < 2; ++i) {
        total[i] = hn::MulAdd(below[i], hn::Set(kF32, weights[0]), Floats(1e-20));
        pull[i] = hn::Zero(kF32);
      }
      for (int j = 1; j <= radius; ++j) {
        below[1] = below[0];
        below[0] = hn::Load(kF32, centre - j * kFloatLanes);
        above[0] = above[1];
        above[1] = hn::Load(kF32, centre + (j + 1) * kFloatLanes);
#pragma GCC unroll 2
        for (int i = 0; i < 2; ++i) {
          total[i] = hn::MulAdd(hn::Add(above[i], below[i]), hn::Set(kF32, weights[j]), total[i]);
          pull[i] = hn::MulAdd(hn::Sub(above[i], below[i]), hn::Set(kF32, pulls[j]), pull[i]);
        }
      }
#pragma GCC unroll 2
      for (int i = 0; i < 2; ++i) StoreRounded(hn::Div(pull[i], total[i]), moves[k + i] + node);
    }
  }

 private:
  std::unique_ptr<Smoother> smoother_;
  LevelKernel kernel_;
};

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // BILATERAL_HAS_WORD_KERNELS

#endif  // BILATERAL_CORE_METHODS_LEVELS_FLOAT_BINS_INL_H_
