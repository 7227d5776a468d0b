// Levels from local histograms: the range kernel is applied after the smoothing, on nodes, so each
// level has one component and a pixel touches only the levels near its own.
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/methods/levels/level_kernel.h"
#include "core/methods/levels/levels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/levels/word_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/methods/levels/float_bins-inl.h"
#include "core/methods/levels/paired_bins-inl.h"
#include "core/methods/levels/slice-inl.h"
#include "core/methods/levels/splat-inl.h"
#include "core/simd/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
#if BILATERAL_HAS_WORD_KERNELS
namespace {

template <typename Bins>
class WordLevelsFilter : public BlockFilter {
 public:
  WordLevelsFilter(const ChannelSpec& spec, LevelKernel kernel, Size cell)
      : bins_(spec, kernel, cell),
        grid_(bins_.Grid()),
        kernel_(std::move(kernel)),
        slicer_(cell, kernel_, spec.Peak()) {
    switch (cell.height) {
      case 2:
        UseRows<2, 2>();
        break;
      case 3:
        UseRows<3, 3>();
        break;
      case 4:
        UseRows<4, 4>();
        break;
      case 6:
        UseRows<6, 3>();
        break;
      case 8:
        UseRows<8, 4>();
        break;
      default:
        UseRows<0, 4>();
    }
    traits_.method = Method::kLevels;
    traits_.halo = grid_.Halo();
    traits_.grain = {kWordLanes, cell.height};
    traits_.smallest_block = std::max(kTileAlignment, traits_.halo.width);
    traits_.fixed_components = 2;
    traits_.components_per_count = 1.0 / kernel_.step;
    traits_.description = "up to " + std::to_string(kernel_.levels) + " bins on " +
                          std::to_string(cell.width) + "x" + std::to_string(cell.height) + " cells";
  }

  size_t ScratchBytes(Size block) const override {
    Arena arena;
    Carve(block, arena);
    return arena.Used();
  }

  PerStage Work(Size block, double components) const override {
    // A column of one vector holds about this many levels, however large the block.
    const double local = 2 + kTypicalColumnSpan * kernel_.levels;
    const Size cells = grid_.Cells(block);
    const int rows = grid_.cell.height;
    const double columns = DivideUp(cells.width * grid_.cell.width, kWordLanes) * cells.height;
    const double cell_vectors = static_cast<double>(cells.Area()) / kFloatLanes;
    const double node_vectors = 1.0 * cells.width * grid_.Nodes(block).height / kFloatLanes;
    const double bands = static_cast<double>(block.Area()) / kWordLanes / slicer_.BandRows();
    const double planes = components / Bins::kLevelsPerPlane;
    return {0,
            columns * (40 + 6 * rows + local * (2 * rows + 4 + 8.0 / Bins::kLevelsPerPlane)) +
                2 * planes * cell_vectors,
            planes * bins_.SmoothingWork(cells),
            node_vectors * (40 + (local + components / 4) * bins_.WorkPerMove()) +
                bands * (70 + (local + 4) * (3 * slicer_.BandRows() + 11))};
  }

  void Run(const Tile& in, const Tile& out, Arena arena, BlockLog& log) const override {
    Workspace work = Carve(in.size, arena);
    const Size cells = grid_.Cells(in.size);
    const Tile pixels = grid_.Covered(in);
    const Span filled = scan_cells_(pixels, grid_.cell.height, kernel_, work.columns);
    work.bins.first_level = work.moves.first_level = Planes::PlaneStart(filled.low);
    std::fill(work.bins.first, work.bins[filled.high] + work.bins.stride, 0);
    splat_(bins_, pixels, kernel_.step, work.columns, work.bins);
    const Span used = scan_bands_(in, slicer_.BandRows(), kernel_, work.bands);
    log.Lap(kExpandStage);

    const Span smoothed = {std::max(filled.low, used.low - kernel_.Radius()),
                           std::min(filled.high, used.high + kernel_.Radius())};
    for (auto* plane = work.bins[smoothed.low]; plane <= work.bins[smoothed.high];
         plane += work.bins.stride) {
      bins_.Smooth(plane, cells, work.temp);
    }
    log.components += smoothed.Count();
    log.Lap(kSmoothStage);

    const int vectors = MarkWanted(in.size, work);
    for (int i = 0; i < vectors; ++i) {
      bins_.FindMoves(work.bins, smoothed, ptrdiff_t{i} * kFloatLanes, work.wanted[i], work.temp,
                      work.moves);
    }
    (slicer_.*slice_)(in, work.bands, work.moves, cells.width, out);
    log.Lap(kRecombineStage);
  }

 private:
  using Planes = typename Bins::Planes;
  using Cell = typename Bins::Cell;

  static constexpr double kTypicalColumnSpan = 0.1;  // of the whole range

  struct Workspace {
    Span* columns;  // the levels of the pixels that are splatted together
    Span* bands;    // of those that are sliced together
    Span* wanted;   // that each vector of nodes must serve
    Planes bins;
    LevelPlanes<int16_t> moves;
    Cell* temp;
  };

  template <int kCellRows, int kBandRows>
  void UseRows() {
    scan_cells_ = ScanColumns<kCellRows>;
    splat_ = Splat<Bins, kCellRows>;
    scan_bands_ = ScanColumns<kBandRows>;
    slice_ = &Slicer::Run<kBandRows, kCellRows != kBandRows>;
  }

  Workspace Carve(Size block, Arena& arena) const {
    const Size cells = grid_.Cells(block);
    const size_t columns = DivideUp(cells.width * grid_.cell.width, kWordLanes);
    const size_t plane = PaddedPlane(cells.Area());
    const auto stride = static_cast<ptrdiff_t>(plane);
    return {arena.Take<Span>(columns * cells.height),
            arena.Take<Span>(block.Area() / kWordLanes / slicer_.BandRows()),
            arena.Take<Span>(plane / kFloatLanes),
            {arena.Take<Cell>(plane * DivideUp(kernel_.levels, Bins::kLevelsPerPlane)), stride, 0},
            {arena.Take<int16_t>(plane * (kernel_.levels + 1)), stride, 0},
            arena.Take<Cell>(bins_.TempCells(cells))};
  }

  // Returns the number of vectors of nodes.
  int MarkWanted(Size block, const Workspace& work) const {
    const int across = grid_.Cells(block).width;
    const int vectors = DivideUp(across * grid_.Nodes(block).height, kFloatLanes);
    std::fill_n(work.wanted, vectors, Span{kernel_.levels, -1});
    const unsigned nodes_per_band = kWordLanes / grid_.cell.width;
    const int band_rows = slicer_.BandRows();
    const Span* band = work.bands;
    for (int y = 0; y < block.height; y += band_rows) {
      unsigned node = y / grid_.cell.height * across;
      for (int x = 0; x < block.width; x += kWordLanes, node += nodes_per_band) {
        const Span levels = *band++;
        // A band's nodes on one row span at most two vectors.
        for (const unsigned corner :
             {node, node + nodes_per_band, node + across, node + across + nodes_per_band}) {
          Span& wanted = work.wanted[corner / kFloatLanes];
          wanted = Union(wanted, levels);
        }
      }
    }
    return vectors;
  }

  Bins bins_;
  CellGrid grid_;
  LevelKernel kernel_;
  Slicer slicer_;
  decltype(&ScanColumns<0>) scan_cells_ = nullptr;
  decltype(&ScanColumns<0>) scan_bands_ = nullptr;
  decltype(&Splat<Bins, 0>) splat_ = nullptr;
  decltype(&Slicer::Run<2, false>) slice_ = nullptr;
};

}  // namespace

std::unique_ptr<BlockFilter> NewWordLevelsFilter(const ChannelSpec& spec) {
  constexpr int kDeepest = 10;
  Size cell = AccurateCell(spec);
  cell.width = std::min(cell.width, kWordLanes);
  if (spec.depth > kDeepest || spec.invalid_value >= 0 || cell.width < 2 || cell.height < 2) {
    return nullptr;
  }
  LevelKernel kernel(spec);
  if (kernel.levels > kMostWordLevels) return nullptr;
  if (PairedBins::Serve(spec)) {
    return std::make_unique<WordLevelsFilter<PairedBins>>(spec, std::move(kernel), cell);
  }
  return std::make_unique<WordLevelsFilter<FloatBins>>(spec, std::move(kernel), cell);
}

#else

std::unique_ptr<BlockFilter> NewWordLevelsFilter(const ChannelSpec& /*spec*/) { return nullptr; }

#endif  // BILATERAL_HAS_WORD_KERNELS
}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewWordLevelsFilter);

std::unique_ptr<BlockFilter> MakeWordLevelsFilter(const ChannelSpec& spec) {
  return BILATERAL_DISPATCH(NewWordLevelsFilter, spec.target)(spec);
}

}  // namespace bilateral
#endif  // HWY_ONCE
