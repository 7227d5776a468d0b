// Builds each cell's histogram. A sample is shared between the two levels around it.
#if defined(BILATERAL_CORE_METHODS_LEVELS_SPLAT_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_LEVELS_SPLAT_INL_H_
#undef BILATERAL_CORE_METHODS_LEVELS_SPLAT_INL_H_
#else
#define BILATERAL_CORE_METHODS_LEVELS_SPLAT_INL_H_
#endif

#include <algorithm>

#include "core/cells/cell_grid.h"
#include "core/methods/levels/level_kernel.h"
#include "core/simd/native_ops-inl.h"

#if BILATERAL_HAS_WORD_KERNELS
HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

// One plane of cells for each kLevels levels.
template <typename T, int kLevels = 1>
struct LevelPlanes {
  T* first;
  ptrdiff_t stride;
  int first_level;  // a multiple of kLevels

  static constexpr int PlaneStart(int level) { return level & -kLevels; }
  HWY_INLINE T* operator[](int level) const {
    return first + static_cast<unsigned>(level - first_level) / kLevels * stride;
  }
};

// The values in a column of `rows` vectors.
HWY_INLINE Span ColumnSpan(const uint16_t* samples, ptrdiff_t stride, int rows) {
  U16 low = hn::LoadU(kU16, samples);
  U16 high = low;
#pragma GCC unroll 4
  for (int y = 1; y < rows; ++y) {
    const U16 row = hn::LoadU(kU16, samples + y * stride);
    low = hn::Min(low, row);
    high = hn::Max(high, row);
  }
  return {SmallestLane(low), 0xFFFF - SmallestLane(hn::Not(high))};
}

// Where each vector of a row starts. The last overlaps the one before, and so stays inside.
HWY_INLINE int VectorStart(int index, int width) {
  return std::min(index * kWordLanes, width - kWordLanes);
}

// Finds the levels of every column of vectors, `rows` high. Returns those of them all.
template <int kRows>
Span ScanColumns(const Tile& pixels, int rows, const LevelKernel& kernel, Span* columns) {
  if (kRows > 0) rows = kRows;
  Span all = {kernel.levels, 0};
  for (int y = 0; y < pixels.size.height; y += rows) {
    for (int i = 0; i * kWordLanes < pixels.size.width; ++i) {
      const uint16_t* samples = pixels.Row(y) + VectorStart(i, pixels.size.width);
      const Span levels = kernel.Around(ColumnSpan(samples, pixels.stride, rows));
      all = Union(all, levels);
      *columns++ = levels;
    }
  }
  return all;
}

// From sums over two columns to sums over cells, in the first lanes, with zeros after them.
HWY_INLINE I32 SumCells(I32 sums, int cell_width) {
  const I32 zero = hn::Zero(kI32);
  for (int summed = 2; summed < cell_width; summed *= 2) {
    sums = hn::Add(hn::ConcatEven(kI32, zero, sums), hn::ConcatOdd(kI32, zero, sums));
  }
  return sums;
}

// Writes only the levels that each column holds, so `planes` must be zero beforehand. A level's
// tent is the second difference of the ramps max(sample - level, 0): two instructions a vector.
template <typename Bins, int kRows>
void Splat(const Bins& bins, const Tile pixels, int step, const Span* columns,
           const typename Bins::Planes planes) {
  const Size cell = bins.Grid().cell;
  const int rows = kRows > 0 ? kRows : cell.height;
  const int cell_bits = static_cast<int>(hwy::FloorLog2(cell.width));
  const U16 steps = Words(step);
  const U16 full = Words(step * rows);
  const I16 gain = SignedWords(bins.Gain());
  ptrdiff_t row_start = 0;
  for (int top = 0; top < pixels.size.height; top += rows) {
    for (int i = 0; i * kWordLanes < pixels.size.width; ++i) {
      const int x = VectorStart(i, pixels.size.width);
      const Span levels = *columns++;
      int k = planes.PlaneStart(levels.low);
      U16 excess[kRows > 0 ? kRows : kLargestCell];
      U16 ramp = hn::Zero(kU16);
      const U16 lowest = Words(k * step);
#pragma GCC unroll 8
      for (int y = 0; y < rows; ++y) {
        excess[y] = hn::Sub(hn::LoadU(kU16, pixels.Row(top + y) + x), lowest);
        ramp = hn::Add(ramp, excess[y]);
      }
      U16 slope = full;
      U16 level = steps;
      const auto next_tent = [&]() HWY_ATTR {
        U16 next_ramp = hn::Zero(kU16);
        // From the top level on, ramps are zero. Asking only pays for tall cells.
        if (++k < levels.high || kRows > 0) {
#pragma GCC unroll 8
          for (int y = 0; y < rows; ++y) {
            next_ramp = hn::Add(next_ramp, hn::SaturatedSub(excess[y], level));
          }
        }
        const U16 next_slope = hn::Sub(ramp, next_ramp);
        const U16 tent = hn::Sub(slope, next_slope);
        ramp = next_ramp;
        slope = next_slope;
        level = hn::Add(level, steps);
        return SumWordPairs(hn::BitCast(kI16, tent), gain);
      };
      auto* bin = planes[k] + row_start + (x >> cell_bits);
      for (; k <= levels.high; bin += planes.stride) Bins::Store(next_tent, cell.width, bin);
    }
    row_start += pixels.size.width >> cell_bits;
  }
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // BILATERAL_HAS_WORD_KERNELS

#endif  // BILATERAL_CORE_METHODS_LEVELS_SPLAT_INL_H_
