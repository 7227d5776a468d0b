// The pipeline that all five papers share, in floating point:
//   expand each pixel into components -> smooth each on cells -> recombine per pixel.
//
// A method is an `Expansion` class with:
//   Lattice lattice;
//   void Expand(Span units, const R& value, const R& valid, const Components& sums) const;
//   void Mix(Span units, const Components& planes, size_t count) const;
//   void Recombine(Span units, const R& value, const Smoothed<R>& smoothed,
//                  R& weighted_diff, R& weight) const;
// R is any Rows. A pixel becomes value + lattice.counts_per_diff * weighted_diff / weight. A unit
// that is out of a pixel's range must add exactly 0, and units must be added one by one, so that
// skipping some changes nothing.
#if defined(BILATERAL_CORE_METHODS_CELLS_COMPONENT_FILTER_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_CELLS_COMPONENT_FILTER_INL_H_
#undef BILATERAL_CORE_METHODS_CELLS_COMPONENT_FILTER_INL_H_
#else
#define BILATERAL_CORE_METHODS_CELLS_COMPONENT_FILTER_INL_H_
#endif

#include <algorithm>
#include <cmath>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/base/simd/rows-inl.h"
#include "core/blocks/block_filter.h"
#include "core/image/tile_scan-inl.h"
#include "core/methods/cells/cell_sums-inl.h"
#include "core/methods/cells/component_table.h"
#include "core/methods/cells/lattice.h"
#include "core/methods/cells/smoother.h"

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
  template <typename R>
  HWY_INLINE void Add(int component, const R& values, F32 factor) const {
    float* sum = (*this)[component];
    hn::Store(hn::MulAdd(values.Sum(), factor, hn::Load(kF32, sum)), kF32, sum);
  }
};

// Samples from -1 to 1, which is what a Smoother takes.
class Centred {
 public:
  explicit Centred(int peak)
      : middle_(static_cast<float>(peak) / 2), per_count_(2 / static_cast<float>(peak)) {}

  template <typename R>
  HWY_INLINE R operator()(const R& value) const {
    return MulAdd(value, hn::Set(kF32, per_count_), Floats(-1));
  }
  // How many counts 1 stands for.
  double Counts() const { return middle_; }

 private:
  float middle_;
  float per_count_;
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

// Those of `units` that any lane's position lies next to.
template <typename R>
HWY_INLINE Span UnitsAround(const R& position, Span units) {
  const int first = static_cast<int>(hn::GetLane(hn::MinOfLanes(kF32, position.Min())));
  const int last = static_cast<int>(hn::GetLane(hn::MaxOfLanes(kF32, position.Max()))) + 1;
  return {std::max(first, units.low), std::min(last, units.high)};
}

// For methods whose components are smoothed as they are.
struct NoMixing {
  void Mix(Span /*units*/, const Components& /*planes*/, size_t /*count*/) const {}
};

template <typename Expansion>
class ComponentFilter : public BlockFilter {
 public:
  ComponentFilter(Method method, const ChannelSpec& spec, std::shared_ptr<const Smoother> smoother,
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
    const int columns = Column(expansion_.lattice.units) + expansion_.lattice.Expanded(0);
    table_pays_ = TablePays(peak_ + 1, columns, grid_.cell);
    if (table_pays_ && kFloatLanes >= ComponentTable::kGroup) {
      table_ = MakeComponentTable(Tabulate(columns), columns, grid_.cell, spec.target);
    }
  }

  void TakeScratch(Size block, Arena& arena) const override { Carve(block, arena); }

  PerStage Work(Size block, double components) const override {
    return ComponentWork(expansion_.lattice, grid_, block, components, table_pays_,
                         smoother_->Work(grid_.Cells(block)));
  }

  void Run(const BlockInput& block, const Tile& out, Arena arena, BlockLog& log) const override {
    const Tile& in = block.samples;
    const Workspace work = Carve(in.size, arena);
    const Lattice& lattice = expansion_.lattice;
    const Size cells = grid_.Cells(in.size);
    const Span values = ValueSpan(in);
    Span needed = lattice.Serving(values);
    if (lattice.gather < lattice.serve) {
      const Span filled = lattice.Gathering(ValueSpan(grid_.Covered(in)));
      needed = {std::max(needed.low, filled.low), std::min(needed.high, filled.high)};
    }
    // A single pass finishes its pixels at once.
    const bool single = needed.Count() <= lattice.batch;
    if (!single) {
      std::fill_n(work.weighted_diff, in.size.Area(), 0.0F);
      std::fill_n(work.weight, in.size.Area(), 0.0F);
    }

    for (int next = needed.low; next <= needed.high;) {
      const Span units = {next, std::min(next + lattice.batch - 1, needed.high)};
      if (table_) {
        table_->Sum(grid_.Covered(in), Column(units.low), lattice.Expanded(units.Count()),
                    work.planes.first, work.planes.stride, work.rows.first);
      } else {
        WithRowsAtOnce([&](auto rows) HWY_ATTR { Expand<decltype(rows)::value>(in, units, work); });
      }
      expansion_.Mix(units, work.planes, cells.Area());
      log.Lap(kExpandStage);
      const int count = units.Count() * lattice.components_per_unit;
      for (int i = 0; i < count; ++i) smoother_->Run(work.planes[i], cells, work.temp);
      log.components += count;
      log.Lap(kSmoothStage);
      WithRowsAtOnce([&](auto rows) HWY_ATTR {
        Recombine<decltype(rows)::value>(in, units, work, single ? &out : nullptr);
      });
      next = units.high + 1;
      // Skips units that no pixel needs, as between the objects of a depth map.
      const int lowest = lattice.ValuesWithin(lattice.serve, {next, next}).low;
      if (next <= needed.high && lowest > values.low && lowest <= values.high) {
        const int value = SmallestFrom(in, lowest);
        next = std::max(next, lattice.Serving({value, value}).low);
      }
      log.Lap(kRecombineStage);
    }
    if (!single) Divide(in, work, out);
    log.Lap(kRecombineStage);
  }

 private:
  // The pixels across that are expanded before their columns are summed: few, to stay in the cache.
  static constexpr int kStrip = std::max(8 * kFloatLanes, kLargestCell);

  struct Workspace {
    Components rows;    // column sums of one strip of cells
    Components planes;  // cells
    float* temp;
    float* column;         // what a Smoothed reads
    float* weighted_diff;  // these two only if there can be several passes
    float* weight;
  };

  Workspace Carve(Size block, Arena& arena) const {
    const Size cells = grid_.Cells(block);
    const Lattice& lattice = expansion_.lattice;
    const size_t count = RoundUp(lattice.Expanded(lattice.batch), ComponentTable::kGroup);
    const size_t summed = lattice.units > lattice.batch ? block.Area() : 0;
    const size_t row = kStrip + kFloatLanes;
    const size_t plane = PaddedPlane(cells.Area());
    return {{arena.Take<float>(count * row), row},
            {arena.Take<float>(count * plane), plane},
            arena.Take<float>(smoother_->TempFloats(cells)),
            arena.Take<float>(count * 2 * kFloatLanes),
            arena.Take<float>(summed),
            arena.Take<float>(summed)};
  }

  // Calls use() with the number of rows to take together, as a constant. Three would no longer fit
  // in 16 registers.
  template <typename Use>
  HWY_INLINE void WithRowsAtOnce(const Use& use) const {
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

  HWY_INLINE auto Validity() const {
    return [invalid = Floats(invalid_value_)](F32 value)
               HWY_ATTR { return hn::IfThenZeroElse(hn::Eq(value, invalid), Floats(1)); };
  }

  // Where a unit starts in the table. Units that are summed one at a time start on a vector.
  int Column(int unit) const {
    const Lattice& lattice = expansion_.lattice;
    return unit * RoundUp(lattice.components_per_unit, lattice.batch == 1 ? kFloatLanes : 1);
  }

  // The components of every value, row by row.
  std::vector<float> Tabulate(int columns) const {
    const Lattice& lattice = expansion_.lattice;
    std::vector<float> rows(static_cast<size_t>(peak_ + 1) * columns);
    Buffer memory;
    memory.Resize(sizeof(F32) * lattice.Expanded(lattice.batch));
    const Components sums = {reinterpret_cast<float*>(memory.Data()), kFloatLanes};
    for (int first = 0; first < lattice.units; first += lattice.batch) {
      const Span units = {first, std::min(first + lattice.batch, lattice.units) - 1};
      const int count = lattice.Expanded(units.Count());
      for (int value = 0; value <= peak_; value += kFloatLanes) {
        std::fill_n(sums.first, count * kFloatLanes, 0.0F);
        const auto values = Rows<1>::All(hn::Iota(kF32, static_cast<float>(value)));
        expansion_.Expand(units, values, values.Map(Validity()), sums);
        for (int lane = 0; lane < kFloatLanes; ++lane) {
          float* row = &rows[static_cast<size_t>(value + lane) * columns + Column(first)];
          for (int i = 0; i < count; ++i) row[i] = sums[i][lane];
        }
      }
    }
    return rows;
  }

  template <int kRows>
  void Expand(const Tile& in, Span units, const Workspace work) const {
    const Lattice& lattice = expansion_.lattice;
    const Span gathered = lattice.ValuesWithin(lattice.gather, units);
    const F32 low = Floats(gathered.low);
    const F32 high = Floats(gathered.high);
    const auto validity = Validity();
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

  // The components of `units` that a column of pixels, one vector wide and one cell high, reads.
  HWY_INLINE Span ComponentsRead(const Tile& pixels, Span units) const {
    const Lattice& lattice = expansion_.lattice;
    Span read = units;
    if (lattice.units_per_count > 0) {
      F32 ends[2] = {LoadAsFloats(pixels.origin), LoadAsFloats(pixels.origin)};
      for (int y = 1; y < grid_.cell.height; ++y) {
        const F32 row = LoadAsFloats(pixels.Row(y));
        ends[0] = hn::Min(ends[0], row);
        ends[1] = hn::Max(ends[1], row);
      }
      const auto values = Rows<2>::Of([&](int i) HWY_ATTR { return ends[i]; });
      read = UnitsAround(values * hn::Set(kF32, lattice.units_per_count), units);
    }
    return {(read.low - units.low) * lattice.components_per_unit,
            (read.high - units.low + 1) * lattice.components_per_unit - 1};
  }

  // Interpolates two rows of nodes at pixels x and on.
  HWY_INLINE void Interpolate(const Workspace& work, const LaneSpreader& spread, Span components,
                              ptrdiff_t row_start, int row_stride, int x) const {
    const F32 fraction = hn::LoadU(kF32, &across_[x & (across_.size() - 1)]);
    const float* nodes = work.planes[components.low] + row_start +
                         (x >> hwy::Num0BitsBelowLS1Bit_Nonzero32(grid_.cell.width));
    const auto interpolate = [&](const auto& along_row) HWY_ATTR {
      const ptrdiff_t below = grid_.cell.height > 1 ? row_stride : 0;
      const size_t stride = work.planes.stride;
      float* column = work.column + 2 * kFloatLanes * components.low;
      for (int i = components.Count(); i > 0; --i, nodes += stride, column += 2 * kFloatLanes) {
        const F32 top = along_row(nodes);
        const F32 bottom = along_row(nodes + below);
        hn::Store(top, kF32, column);
        hn::Store(hn::Sub(bottom, top), kF32, column + kFloatLanes);
      }
    };
    if (grid_.cell.width == 1) {
      return interpolate([](const float* row) HWY_ATTR { return hn::LoadU(kF32, row); });
    }
    interpolate([&](const float* row) HWY_ATTR {
      const F32 left = spread(row);
      return hn::MulAdd(hn::Sub(spread(row + 1), left), fraction, left);
    });
  }

  // Writes the pixels to `out` if there is one, and otherwise adds to their sums.
  template <int kRows>
  void Recombine(const Tile in, Span units, const Workspace work, const Tile* out) const {
    using R = Rows<kRows>;
    const Lattice& lattice = expansion_.lattice;
    const Span served = lattice.ValuesWithin(lattice.serve, units);
    const F32 low = Floats(served.low);
    const F32 high = Floats(served.high);
    const bool all_served = out != nullptr || lattice.step == 0;
    const LaneSpreader spread(node_of_lane_.data());
    const int cells_across = grid_.Cells(in.size).width;
    const int rows = grid_.cell.height;
    const ptrdiff_t width = in.size.width;
    ptrdiff_t row_start = 0;
    for (int top = 0; top < in.size.height; top += rows, row_start += cells_across) {
      for (int x = 0; x < width; x += kFloatLanes) {
        bool interpolated = false;
        for (int y = 0; y < rows; y += kRows) {
          const R value = LoadRows<R>(in.Row(top + y) + x, in.stride);
          if (!all_served && !AnyWithin(value, low, high)) continue;
          if (!interpolated) {
            Interpolate(work, spread, ComponentsRead(in.Part(x, top), units), row_start,
                        cells_across, x);
          }
          interpolated = true;
          const ptrdiff_t at = out == nullptr ? (top + y) * width + x : 0;
          float* weighted_diffs = work.weighted_diff + at;
          float* weights = work.weight + at;
          R weighted_diff;
          R weight;
          if (out == nullptr) {
            weighted_diff =
                R::Of([&](int i) HWY_ATTR { return hn::Load(kF32, weighted_diffs + i * width); });
            weight = R::Of([&](int i) HWY_ATTR { return hn::Load(kF32, weights + i * width); });
          }
          const R fractions = R::Of([&](int i) HWY_ATTR { return hn::Set(kF32, down_[y + i]); });
          expansion_.Recombine(units, value, Smoothed<R>{work.column, fractions}, weighted_diff,
                               weight);
#pragma GCC unroll 2
          for (int i = 0; i < kRows; ++i) {
            if (out != nullptr) {
              Finish(in.Row(top + y + i) + x, weighted_diff.vectors[i], weight.vectors[i],
                     out->Row(top + y + i) + x);
              continue;
            }
            hn::Store(weighted_diff.vectors[i], kF32, weighted_diffs + i * width);
            hn::Store(weight.vectors[i], kF32, weights + i * width);
          }
        }
      }
    }
  }

  // A hole among holes has no weight, and stays.
  HWY_INLINE void Finish(const uint16_t* in, F32 weighted_diff, F32 weight, uint16_t* out) const {
    constexpr double kLeastWeight = 1e-20;
    const F32 offset =
        hn::IfThenElseZero(hn::Gt(weight, Floats(kLeastWeight)), hn::Div(weighted_diff, weight));
    const F32 moved = hn::MulAdd(offset, hn::Set(kF32, counts_per_diff_), LoadAsFloats(in));
    StoreRounded(hn::Min(moved, hn::Set(kF32, highest_)), out);
  }

  void Divide(const Tile in, const Workspace work, const Tile out) const {
    for (int y = 0; y < in.size.height; ++y) {
      for (int x = 0; x < in.size.width; x += kFloatLanes) {
        const size_t at = static_cast<size_t>(y) * in.size.width + x;
        Finish(in.Row(y) + x, hn::Load(kF32, work.weighted_diff + at),
               hn::Load(kF32, work.weight + at), out.Row(y) + x);
      }
    }
  }

  std::shared_ptr<const Smoother> smoother_;
  CellGrid grid_;
  Expansion expansion_;
  bool table_pays_;
  std::unique_ptr<ComponentTable> table_;  // null where it does not, and without vectors
  int peak_;
  int invalid_value_;
  float highest_ = static_cast<float>(peak_);
  float counts_per_diff_ = static_cast<float>(expansion_.lattice.counts_per_diff);
  std::vector<float> across_;  // NodeFraction() of each pixel in a cell, or in a vector
  std::vector<float> down_;
  std::vector<int32_t> node_of_lane_;
};

template <typename Expansion>
std::unique_ptr<BlockFilter> MakeComponentFilter(Method method, const ChannelSpec& spec,
                                                 std::shared_ptr<const Smoother> smoother,
                                                 Expansion expansion) {
  return std::make_unique<ComponentFilter<Expansion>>(method, spec, std::move(smoother),
                                                      std::move(expansion));
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_METHODS_CELLS_COMPONENT_FILTER_INL_H_
