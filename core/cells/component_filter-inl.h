// The pipeline that all five papers share, in floating point:
//   expand each pixel into components -> smooth each on cells -> recombine per pixel.
//
// A method is an `Expansion` class with:
//   Lattice lattice;
//   void Expand(Span units, const R& value, const R& valid, const Components& sums) const;
//   void Mix(Span units, const Components& planes, size_t count) const;
//   void Recombine(Span units, const R& value, const Smoothed<R>&, R& pull, R& weight) const;
// R is any Rows.
// A pixel becomes value + pull / weight. A unit that is out of a pixel's range must add exactly 0,
// and units must be added one by one, so that skipping some changes nothing.
#if defined(BILATERAL_CORE_CELLS_COMPONENT_FILTER_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_CELLS_COMPONENT_FILTER_INL_H_
#undef BILATERAL_CORE_CELLS_COMPONENT_FILTER_INL_H_
#else
#define BILATERAL_CORE_CELLS_COMPONENT_FILTER_INL_H_
#endif

#include <algorithm>
#include <cmath>
#include <memory>
#include <type_traits>
#include <utility>

#include "core/blocks/block_filter.h"
#include "core/cells/cell_sums-inl.h"
#include "core/cells/lattice.h"
#include "core/cells/smoother.h"
#include "core/samples/tile_scan-inl.h"
#include "core/simd/rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

// One vector of each component.
struct Components {
  float* first;
  size_t stride;

  HWY_INLINE float* operator[](int component) const { return first + component * stride; }

  template <typename R>
  HWY_INLINE void Add(int component, const R& values) const {
    hn::Store(hn::Add(hn::Load(kF32, (*this)[component]), values.Sum()), kF32, (*this)[component]);
  }
};

// The smoothed components at some rows of pixels.
template <typename R>
struct Smoothed {
  const float* values_and_slopes;
  R fractions;

  HWY_INLINE R operator[](int component) const {
    const float* value = values_and_slopes + 2 * kFloatLanes * component;
    return MulAdd(fractions, hn::Load(kF32, value + kFloatLanes), hn::Load(kF32, value));
  }
};

// For methods whose components are smoothed as they are.
struct NoMixing {
  void Mix(Span /*units*/, const Components& /*planes*/, size_t /*count*/) const {}
};

template <typename Expansion>
class ComponentFilter : public BlockFilter {
 public:
  ComponentFilter(Method method, const ChannelSpec& spec, std::unique_ptr<Smoother> smoother,
                  Expansion expansion)
      : smoother_(std::move(smoother)),
        grid_(smoother_->Grid()),
        expansion_(std::move(expansion)),
        peak_(spec.Peak()),
        invalid_value_(spec.invalid_value) {
    traits_ = ComponentTraits(method, grid_, expansion_.lattice);
    for (int x = 0; x < std::max(grid_.cell.width, kFloatLanes); ++x) {
      across_.push_back(static_cast<float>(NodeFraction(x % grid_.cell.width, grid_.cell.width)));
      node_of_lane_.push_back(x / grid_.cell.width);
    }
    for (int y = 0; y < grid_.cell.height; ++y) {
      down_.push_back(static_cast<float>(NodeFraction(y, grid_.cell.height)));
    }
  }

  size_t ScratchBytes(Size block) const override {
    Arena arena;
    Carve(block, arena);
    return arena.Used();
  }

  PerStage Work(Size block, double components) const override {
    const Size cells = grid_.Cells(block);
    const int vectors = DivideUp(cells.width * grid_.cell.width, kFloatLanes);
    const double per_column = expansion_.lattice.cost;
    const double expand = cells.height * (vectors * (6 + per_column * grid_.cell.height) + 12);
    const double recombine =
        static_cast<double>(block.Area()) / kFloatLanes * (per_column + 8.0 / grid_.cell.height);
    return {0, components * expand, components * smoother_->Work(cells),
            (components + 2) * recombine};
  }

  void Run(const Tile& in, const Tile& out, Arena arena, BlockLog& log) const override {
    const Workspace work = Carve(in.size, arena);
    const Lattice& lattice = expansion_.lattice;
    const Size cells = grid_.Cells(in.size);
    const Span values = ValueSpan(in);
    Span needed = lattice.Serving(values);
    if (lattice.gather < lattice.serve) {
      const Span filled = lattice.Gathering(ValueSpan(grid_.Covered(in)));
      needed = {std::max(needed.low, filled.low), std::min(needed.high, filled.high)};
    }
    std::fill_n(work.pull, in.size.Area(), 0.0F);
    std::fill_n(work.weight, in.size.Area(), 0.0F);

    for (int next = needed.low; next <= needed.high;) {
      const Span units = {next, std::min(next + lattice.batch - 1, needed.high)};
      WithRowsAtOnce([&](auto rows) HWY_ATTR { Expand<decltype(rows)::value>(in, units, work); });
      expansion_.Mix(units, work.planes, cells.Area());
      log.Lap(kExpandStage);
      const int count = units.Count() * lattice.components_per_unit;
      for (int i = 0; i < count; ++i) smoother_->Run(work.planes[i], cells, work.temp);
      log.components += count;
      log.Lap(kSmoothStage);
      WithRowsAtOnce([&](auto rows)
                         HWY_ATTR { Recombine<decltype(rows)::value>(in, units, work); });
      next = units.high + 1;
      // Skips units that no pixel needs, as between the objects of a depth map.
      const int lowest = lattice.ValuesWithin(lattice.serve, {next, next}).low;
      if (next <= needed.high && lowest > values.low && lowest <= values.high) {
        const int value = SmallestFrom(in, lowest);
        next = std::max(next, lattice.Serving({value, value}).low);
      }
      log.Lap(kRecombineStage);
    }
    Divide(in, work, out);
    log.Lap(kRecombineStage);
  }

 private:
  // The pixels across that are expanded before their columns are summed: few, to stay in the cache.
  static constexpr int kStrip = std::max(8 * kFloatLanes, kLargestCell);

  struct Workspace {
    Components rows;    // column sums of one strip of cells
    Components planes;  // cells
    float* temp;
    float* column;  // what a Smoothed reads
    float* pull;
    float* weight;
  };

  Workspace Carve(Size block, Arena& arena) const {
    const Size cells = grid_.Cells(block);
    const size_t count = expansion_.lattice.Expanded(expansion_.lattice.batch);
    const size_t row = kStrip + kFloatLanes;
    const size_t plane = PaddedPlane(cells.Area());
    return {{arena.Take<float>(count * row), row},
            {arena.Take<float>(count * plane), plane},
            arena.Take<float>(smoother_->TempFloats(cells)),
            arena.Take<float>(count * 2 * kFloatLanes),
            arena.Take<float>(block.Area()),
            arena.Take<float>(block.Area())};
  }

  // Calls use() with the number of rows to take together, as a constant.
  template <typename Use>
  HWY_INLINE void WithRowsAtOnce(const Use& use) const {
    if (grid_.cell.height % 3 == 0) return use(std::integral_constant<int, 3>());
    if (grid_.cell.height % 2 == 0) return use(std::integral_constant<int, 2>());
    use(std::integral_constant<int, 1>());
  }

  template <typename R>
  static HWY_INLINE R LoadRows(const uint16_t* samples, ptrdiff_t stride) {
    return R::Of([&](int y) HWY_ATTR { return LoadAsFloats(samples + y * stride); });
  }

  template <typename R>
  static HWY_INLINE bool AnyWithin(const R& values, F32 low, F32 high) {
    const R outside = values.Map(
        [&](F32 value) HWY_ATTR { return hn::Max(hn::Sub(low, value), hn::Sub(value, high)); });
    return !hn::AllFalse(kF32, hn::Le(outside.Min(), hn::Zero(kF32)));
  }

  template <int kRows>
  void Expand(const Tile& in, Span units, const Workspace work) const {
    const Lattice& lattice = expansion_.lattice;
    const Span gathered = lattice.ValuesWithin(lattice.gather, units);
    const F32 low = Floats(gathered.low);
    const F32 high = Floats(gathered.high);
    const auto validity = [invalid = Floats(invalid_value_)](F32 value) HWY_ATTR {
      return hn::IfThenZeroElse(hn::Eq(value, invalid), Floats(1));
    };
    const Tile pixels = grid_.Covered(in);
    const Size cell = grid_.cell;
    const int count = lattice.Expanded(units.Count());
    ptrdiff_t cells_done = 0;
    for (int top = 0; top < pixels.size.height; top += cell.height) {
      for (int left = 0; left < pixels.size.width; left += kStrip) {
        const int width = std::min(kStrip, pixels.size.width - left);
        for (int x = 0; x < width; x += kFloatLanes) {
          const Components sums = {work.rows.first + x, work.rows.stride};
          for (int i = 0; i < count; ++i) hn::Store(hn::Zero(kF32), kF32, sums[i]);
          for (int y = top; y < top + cell.height; y += kRows) {
            const auto value = LoadRows<Rows<kRows>>(pixels.Row(y) + left + x, pixels.stride);
            if (AnyWithin(value, low, high))
              expansion_.Expand(units, value, value.Map(validity), sums);
          }
        }
        const int cells = width / cell.width;
        for (int i = 0; i < count; ++i) {
          SumRuns(work.rows[i], cell.width, cells, work.planes[i] + cells_done);
        }
        cells_done += cells;
      }
    }
  }

  // Interpolates two rows of nodes at pixels x and on, for every component.
  HWY_INLINE void Interpolate(const Workspace& work, int count, ptrdiff_t row_start, int row_stride,
                              int x) const {
    const auto lanes = hn::SetTableIndices(kF32, node_of_lane_.data());
    const F32 fraction = hn::LoadU(kF32, &across_[x & (across_.size() - 1)]);
    const bool across = grid_.cell.width > 1;
    const bool down = grid_.cell.height > 1;
    const auto along_row = [&](const float* nodes) HWY_ATTR {
      if (!across) return hn::LoadU(kF32, nodes);
      const F32 left = hn::TableLookupLanes(hn::LoadU(kF32, nodes), lanes);
      const F32 right = hn::TableLookupLanes(hn::LoadU(kF32, nodes + 1), lanes);
      return hn::MulAdd(hn::Sub(right, left), fraction, left);
    };
    const float* nodes =
        work.planes.first + row_start + (x >> hwy::Num0BitsBelowLS1Bit_Nonzero32(grid_.cell.width));
    float* column = work.column;
    for (int i = 0; i < count; ++i, nodes += work.planes.stride, column += 2 * kFloatLanes) {
      const F32 top = along_row(nodes);
      hn::Store(top, kF32, column);
      hn::Store(down ? hn::Sub(along_row(nodes + row_stride), top) : hn::Zero(kF32), kF32,
                column + kFloatLanes);
    }
  }

  template <int kRows>
  void Recombine(const Tile in, Span units, const Workspace work) const {
    using R = Rows<kRows>;
    const Lattice& lattice = expansion_.lattice;
    const Span served = lattice.ValuesWithin(lattice.serve, units);
    const F32 low = Floats(served.low);
    const F32 high = Floats(served.high);
    const int count = units.Count() * lattice.components_per_unit;
    const int cells_across = grid_.Cells(in.size).width;
    const int rows = grid_.cell.height;
    const ptrdiff_t width = in.size.width;
    ptrdiff_t row_start = 0;
    for (int top = 0; top < in.size.height; top += rows, row_start += cells_across) {
      for (int x = 0; x < width; x += kFloatLanes) {
        bool interpolated = false;
        for (int y = 0; y < rows; y += kRows) {
          const R value = LoadRows<R>(in.Row(top + y) + x, in.stride);
          if (!AnyWithin(value, low, high)) continue;
          if (!interpolated) Interpolate(work, count, row_start, cells_across, x);
          interpolated = true;
          float* pulls = work.pull + (top + y) * width + x;
          float* weights = work.weight + (top + y) * width + x;
          R pull = R::Of([&](int i) HWY_ATTR { return hn::Load(kF32, pulls + i * width); });
          R weight = R::Of([&](int i) HWY_ATTR { return hn::Load(kF32, weights + i * width); });
          const R fractions = R::Of([&](int i) HWY_ATTR { return hn::Set(kF32, down_[y + i]); });
          expansion_.Recombine(units, value, Smoothed<R>{work.column, fractions}, pull, weight);
#pragma GCC unroll 4
          for (int i = 0; i < kRows; ++i) {
            hn::Store(pull.vectors[i], kF32, pulls + i * width);
            hn::Store(weight.vectors[i], kF32, weights + i * width);
          }
        }
      }
    }
  }

  void Divide(const Tile& in, const Workspace& work, const Tile& out) const {
    const F32 least_weight = Floats(1e-20);
    const F32 peak = Floats(peak_);
    for (int y = 0; y < in.size.height; ++y) {
      for (int x = 0; x < in.size.width; x += kFloatLanes) {
        const size_t at = static_cast<size_t>(y) * in.size.width + x;
        const F32 weight = hn::Load(kF32, work.weight + at);
        const F32 shift = hn::IfThenElseZero(hn::Gt(weight, least_weight),
                                             hn::Div(hn::Load(kF32, work.pull + at), weight));
        StoreRounded(hn::Min(hn::Add(LoadAsFloats(in.Row(y) + x), shift), peak), out.Row(y) + x);
      }
    }
  }

  std::unique_ptr<Smoother> smoother_;
  CellGrid grid_;
  Expansion expansion_;
  int peak_;
  int invalid_value_;
  std::vector<float> across_;  // NodeFraction() of each pixel in a cell, or in a vector
  std::vector<float> down_;
  std::vector<int32_t> node_of_lane_;
};

template <typename Expansion>
std::unique_ptr<BlockFilter> MakeComponentFilter(Method method, const ChannelSpec& spec,
                                                 std::unique_ptr<Smoother> smoother,
                                                 Expansion expansion) {
  return std::make_unique<ComponentFilter<Expansion>>(method, spec, std::move(smoother),
                                                      std::move(expansion));
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_CELLS_COMPONENT_FILTER_INL_H_
