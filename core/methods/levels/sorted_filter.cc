// The filter for frames with too many bins. It visits a block's samples in order of value, and each
// node keeps a ring of only those bins that are within reach of the current value.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <vector>

#include "core/methods/cells/cell_grid.h"
#include "core/methods/cells/tent_axis.h"
#include "core/methods/levels/hole_filler.h"
#include "core/methods/levels/levels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/levels/sorted_filter.cc"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/rows-inl.h"
#include "core/image/tile_scan-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

class SortedFilter : public BlockFilter {
 public:
  SortedFilter(const ChannelSpec& spec, TentAxis across, TentAxis down)
      : spec_(spec),
        across_(across),
        down_(down),
        spatial_(spec.spatial, {across.side, down.side}, across.Blur(), down.Blur()),
        sums_(spec.Guided() ? 2 : 1),
        per_weight_(spec.spatial.Mass() / spatial_.Total() / across.side / down.side) {
    // Samples are shared twice here, which widens the kernel by 1% at the longer of these steps.
    const double sigmas = spec.range.shape == RangeShape::kCustom ? 1.0 / 6 : 1.0 / 3;
    step_ = std::max(static_cast<int>(sigmas * spec.range.sigma), 1);
    // An exponential's tail would fill the ring. It is cut at nine sigmas, a weight of 1 in 8000.
    const bool long_tail = spec.range.shape == RangeShape::kExponential;
    constexpr double kStepsPerSigmaOfTail = 2.5;
    constexpr int kTailSteps = 22;
    if (long_tail) step_ = static_cast<int>(std::ceil(spec.range.sigma / kStepsPerSigmaOfTail));
    // A kernel that is wider than the range gets as many steps as the ring holds anyway.
    step_ = std::min(step_, DivideUp(spec.RangePeak(), +kTailSteps));
    const BinKernel kernel(spec, step_, /*whole_counts=*/true);
    radius_ = long_tail ? std::min(kernel.Radius(), +kTailSteps) : kernel.Radius();
    ring_ = RoundUp(2 * radius_ + 4, kFloatLanes);
    weight_.resize(2 * ring_ + 1);
    weighted_diff_.resize(2 * ring_ + 1);
    for (int i = 0; i <= 2 * ring_; ++i) {
      const int j = (i + radius_) % ring_ - radius_;
      if (j > radius_) continue;
      weight_[i] = kernel.weight[std::abs(j)];
      weighted_diff_[i] = j < 0 ? -kernel.weighted_diff[-j] : kernel.weighted_diff[j];
    }
    const Size radius = spatial_.radius;
    for (int y = -radius.height - 1; y <= radius.height + 1; ++y) {
      for (int x = -radius.width - 1; x <= radius.width + 1; ++x) {
        const bool inside = std::abs(x) <= radius.width && std::abs(y) <= radius.height;
        taps_.push_back(inside ? static_cast<float>(spatial_.At(std::abs(x), std::abs(y))) : 0);
      }
    }
    taps_.resize(taps_.size() + kFloatLanes);
    traits_.method = Method::kLevels;
    // Blocks need not start on a cell.
    traits_.halo = {(radius.width + 2) * across.side, (radius.height + 2) * down.side};
    traits_.grain = {kTileAlignment / 2, 1};
    traits_.smallest_block = std::max(2 * kTileAlignment, traits_.halo.width);
    traits_.description = "sorted samples on " + std::to_string(across.side) + "x" +
                          std::to_string(down.side) + " cells";
  }

  void TakeScratch(Size block, Arena& arena) const override { Carve(block, arena); }

  PerStage Work(Size block, double /*components*/) const override {
    const Size cells = MostCells(block);
    const double samples = static_cast<double>(cells.Area()) * across_.side * down_.side;
    const double nodes = static_cast<double>(NodesRead().Area());
    const double vectors = 1.0 * sums_ * ring_ / kFloatLanes;
    return {0, 30 * samples + 6 * Bins(), 110 * samples,
            static_cast<double>(block.Area()) * (100 + nodes * (3 + 1.5 * vectors) + 12 * vectors)};
  }

  void Run(const BlockInput& in, const Tile& out, Arena arena, BlockLog& log) const override {
    Sweep sweep = Carve(in.samples.size, arena);
    const Size radius = spatial_.radius;
    const Size size = in.samples.size;
    sweep.lead = {(radius.width + 1) * across_.side + in.x % across_.side,
                  (radius.height + 1) * down_.side + in.y % down_.side};
    const Size cells = {DivideUp(sweep.lead.width + size.width, across_.side) + radius.width + 1,
                        DivideUp(sweep.lead.height + size.height, down_.side) + radius.height + 1};
    const Size covered = {cells.width * across_.side, cells.height * down_.side};
    sweep.values = in.samples.Part(-sweep.lead.width, -sweep.lead.height, covered);
    sweep.compared = spec_.Guided() ? in.guide.Part(-sweep.lead.width, -sweep.lead.height, covered)
                                    : sweep.values;
    sweep.row = cells.width + 1;
    sweep.nodes = sweep.row * (cells.height + 1);
    sweep.last = sweep.places + covered.Area() - 1;
    std::fill_n(sweep.rings, sweep.nodes * sums_ * ring_, 0.0F);
    const Span bins = Sort(sweep);
    log.Lap(kExpandStage);

    // The rings hold the bins from `gone` up to, but not including, `entered`.
    int gone = bins.low;
    int entered = bins.low;
    for (int bin = bins.low; bin <= bins.high; ++bin) {
      for (const Place* place = sweep.Begin(bin); place != sweep.Begin(bin + 1); ++place) {
        const int x = place->x - sweep.lead.width;
        const int y = place->y - sweep.lead.height;
        if (x < 0 || y < 0 || x >= size.width || y >= size.height) continue;
        for (; gone < std::min(bin - radius_ - 1, entered); ++gone) Leave(sweep, gone);
        if (gone == entered) gone = entered = std::max(entered, bin - radius_ - 1);
        for (; entered <= std::min(bin + radius_ + 1, bins.high); ++entered) Enter(sweep, entered);
        out.Row(y)[x] = Filtered(sweep, *place, bin);
      }
    }
    log.components += bins.Count();
    log.Lap(kRecombineStage);
  }

 private:
  struct Place {
    uint16_t x;
    uint16_t y;
  };

  struct Sweep {
    const Place* Begin(int bin) const { return places + starts[bin]; }

    uint32_t* starts;  // of each bin's samples, in `places`
    Place* places;
    const Place* last;
    float* rings;     // for each node
    float* shares;    // of the nodes that one pixel reads
    float* smoothed;  // their sum
    Tile values;
    Tile compared;
    Size lead;
    int nodes;
    int row;  // nodes in one
  };

  int Bins() const { return spec_.RangePeak() / step_ + 1; }

  // By one pixel.
  Size NodesRead() const { return {2 * spatial_.radius.width + 2, 2 * spatial_.radius.height + 2}; }

  Size MostCells(Size block) const {
    return {DivideUp(block.width + across_.side - 1, across_.side) + 2 * spatial_.radius.width + 2,
            DivideUp(block.height + down_.side - 1, down_.side) + 2 * spatial_.radius.height + 2};
  }

  Sweep Carve(Size block, Arena& arena) const {
    const Size cells = MostCells(block);
    Sweep sweep{};
    sweep.starts = arena.Take<uint32_t>(Bins() + 2);
    sweep.places = arena.Take<Place>(cells.Area() * across_.side * down_.side);
    sweep.rings = arena.Take<float>(Size{cells.width + 1, cells.height + 1}.Area() * sums_ * ring_);
    sweep.shares = arena.Take<float>(taps_.size());
    sweep.smoothed = arena.Take<float>(sums_ * ring_);
    return sweep;
  }

  // By counting, which keeps each bin's samples in the order of the rows. Returns their bins.
  HWY_NOINLINE Span Sort(const Sweep& sweep) const {
    const Span values = ValueSpan(sweep.compared);
    const Span bins = {values.low / step_, values.high / step_};
    const uint64_t per_step = (uint64_t{1} << 32) / step_ + 1;
    const auto each = [&](const auto& visit) HWY_ATTR {
      for (int y = 0; y < sweep.compared.size.height; ++y) {
        const uint16_t* row = sweep.compared.Row(y);
        for (int x = 0; x < sweep.compared.size.width; ++x) visit(row[x] * per_step >> 32, x, y);
      }
    };
    uint32_t* starts = sweep.starts;
    std::fill_n(starts + bins.low, bins.Count() + 2, 0);
    each([&](size_t bin, int /*x*/, int /*y*/) { ++starts[bin + 2]; });
    std::partial_sum(starts + bins.low, starts + bins.high + 3, starts + bins.low);
    each([&](size_t bin, int x, int y) {
      sweep.places[starts[bin + 1]++] = {static_cast<uint16_t>(x), static_cast<uint16_t>(y)};
    });
    return bins;
  }

  // Shares the samples that lie between `bin` and the next among those two.
  HWY_NOINLINE void Enter(const Sweep& sweep, int bin) const {
    // In order of value, samples lie all over a tile that no cache holds.
    constexpr int kPrefetched = 16;
    const int slots[2] = {bin % ring_, (bin + 1) % ring_};
    for (const Place* place = sweep.Begin(bin); place != sweep.Begin(bin + 1); ++place) {
      const Place ahead = *std::min(place + kPrefetched, sweep.last);
      hwy::Prefetch(sweep.values.Row(ahead.y) + ahead.x);
      hwy::Prefetch(sweep.compared.Row(ahead.y) + ahead.x);
      const int value = sweep.values.Row(place->y)[place->x];
      if (value == spec_.invalid_value) continue;
      const Corner corner = CornerOf(sweep, *place, bin);
#pragma GCC unroll 8
      for (int i = 0; i < 8; ++i) {
        float* entry = NodeAt(sweep, corner, i & 3) + slots[i >> 2];
        const float share = corner.across[i & 1] * corner.down[i >> 1 & 1] * corner.bin[i >> 2];
        entry[0] += share;
        if (sums_ > 1) entry[ring_] += share * static_cast<float>(value);
      }
    }
  }

  // Empties those bins. The upper one may still hold some of the next bin, but no pixel reaches
  // it any more.
  HWY_NOINLINE void Leave(const Sweep& sweep, int bin) const {
    const int slots[2] = {bin % ring_, (bin + 1) % ring_};
    const auto empty = [&](float* rings, int count) {
      for (; count > 0; --count, rings += ring_) rings[slots[0]] = rings[slots[1]] = 0;
    };
    const Place* const end = sweep.Begin(bin + 1);
    constexpr int kNodesPerSample = 8;  // twice four, since those must be found first
    if (kNodesPerSample * (end - sweep.Begin(bin)) > sweep.nodes) {
      return empty(sweep.rings, sweep.nodes * sums_);
    }
    for (const Place* place = sweep.Begin(bin); place != end; ++place) {
      const Corner corner = CornerOf(sweep, *place, bin);
      empty(NodeAt(sweep, corner, 0), 2 * sums_);
      empty(NodeAt(sweep, corner, 2), 2 * sums_);
    }
  }

  // The first of the four nodes around a pixel, and its shares of the lower and the upper of each.
  struct Corner {
    float* rings;
    float across[2];
    float down[2];
    float bin[2];
  };

  // The rings of one of the four, counted row by row.
  HWY_INLINE float* NodeAt(const Sweep& sweep, const Corner& corner, int node) const {
    return corner.rings + (node % 2 + node / 2 * ptrdiff_t{sweep.row}) * sums_ * ring_;
  }

  HWY_INLINE Corner CornerOf(const Sweep& sweep, Place place, int bin) const {
    const auto split = [](int pixel, int side, int& node) {
      node = static_cast<int>((static_cast<float>(pixel) + 0.5F) / static_cast<float>(side));
      return (static_cast<float>(pixel - node * side) + 0.5F) / static_cast<float>(side);
    };
    int column = 0;
    int row = 0;
    const float right = split(place.x, across_.side, column);
    const float lower = split(place.y, down_.side, row);
    const float upper = static_cast<float>(sweep.compared.Row(place.y)[place.x] - bin * step_) /
                        static_cast<float>(step_);
    return {sweep.rings + (ptrdiff_t{row} * sweep.row + column) * sums_ * ring_,
            {1 - right, right},
            {1 - lower, lower},
            {1 - upper, upper}};
  }

  // Sums one vector of the rings of a pixel's nodes, at `slot`. Four nodes at a time keep enough
  // sums in flight.
  HWY_INLINE void Smooth(const Sweep& sweep, const float* first, int slot) const {
    const ptrdiff_t node_floats = sums_ * ring_;
    const Size nodes = NodesRead();
    Rows<4> sums;
    for (int y = 0; y < nodes.height; y += 2) {
      for (int x = 0; x < nodes.width; x += 2) {
        const float* rings = first + (y * sweep.row + x) * node_floats + slot;
        const float* shares = sweep.shares + y * (nodes.width + 1) + x;
        sums = Rows<4>::Of([&](int i) HWY_ATTR {
          return hn::MulAdd(hn::Load(kF32, rings + (i / 2 * sweep.row + i % 2) * node_floats),
                            hn::Set(kF32, shares[i / 2 * (nodes.width + 1) + i % 2]),
                            sums.vectors[i]);
        });
      }
    }
    hn::Store(sums.Sum(), kF32, sweep.smoothed + slot);
  }

  HWY_NOINLINE uint16_t Filtered(const Sweep& sweep, Place place, int bin) const {
    const int value = sweep.values.Row(place.y)[place.x];
    const bool hole = value == spec_.invalid_value;
    if (hole && !spec_.guidance.fill_holes) return value;
    const Corner corner = CornerOf(sweep, place, bin);
    const Size radius = spatial_.radius;
    const Size nodes = NodesRead();
    const int row = nodes.width + 1;  // of the taps, and of the shares
    for (int i = 0; i < nodes.height * row - 1; i += kFloatLanes) {
      const auto along = [&](const float* taps) HWY_ATTR {
        return hn::MulAdd(hn::LoadU(kF32, taps), hn::Set(kF32, corner.across[1]),
                          hn::Mul(hn::LoadU(kF32, taps + 1), hn::Set(kF32, corner.across[0])));
      };
      hn::Store(hn::MulAdd(along(&taps_[i]), hn::Set(kF32, corner.down[1]),
                           hn::Mul(along(&taps_[i + row]), hn::Set(kF32, corner.down[0]))),
                kF32, sweep.shares + i);
    }

    const int node_floats = sums_ * ring_;
    const float* first =
        corner.rings - (radius.height * ptrdiff_t{sweep.row} + radius.width) * node_floats;
    for (int slot = 0; slot < node_floats; slot += kFloatLanes) Smooth(sweep, first, slot);
    const auto smoothed = [&](int slot) HWY_ATTR { return hn::Load(kF32, sweep.smoothed + slot); };
    F32 total = hn::Zero(kF32);
    F32 sum = hn::Zero(kF32);
    for (int slot = 0, turn = ring_ - bin % ring_; slot < ring_; slot += kFloatLanes) {
      const auto between = [&](const std::vector<float>& taps) HWY_ATTR {
        return hn::MulAdd(
            hn::LoadU(kF32, &taps[turn + slot]), hn::Set(kF32, corner.bin[0]),
            hn::Mul(hn::LoadU(kF32, &taps[turn + slot - 1]), hn::Set(kF32, corner.bin[1])));
      };
      const F32 histograms = smoothed(slot);
      total = hn::MulAdd(histograms, between(weight_), total);
      sum = sums_ > 1 ? hn::MulAdd(smoothed(ring_ + slot), between(weight_), sum)
                      : hn::MulAdd(histograms, between(weighted_diff_), sum);
    }
    const double weight = hn::GetLane(hn::SumOfLanes(kF32, total));
    const double mean =
        hn::GetLane(hn::SumOfLanes(kF32, sum)) / std::max(weight, 1e-20) + (sums_ > 1 ? 0 : value);
    return FilledSample(spec_, mean, hole ? weight * per_weight_ : 1);
  }

  ChannelSpec spec_;
  TentAxis across_;
  TentAxis down_;
  CellKernel spatial_;
  int sums_;  // rings for each node: the weights, and with a guide the values
  double per_weight_;
  int step_;
  int radius_;  // in bins
  int ring_;
  std::vector<float> weight_;  // by the distance in bins, modulo the ring, and twice over
  std::vector<float> weighted_diff_;
  std::vector<float> taps_;  // the whole spatial kernel, within a border of zeros
};

}  // namespace

std::unique_ptr<BlockFilter> NewSortedFilter(const ChannelSpec& spec, TentAxis across,
                                             TentAxis down) {
  return std::make_unique<SortedFilter>(spec, across, down);
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewSortedFilter);

std::unique_ptr<BlockFilter> MakeSortedFilter(const ChannelSpec& spec) {
  // A pixel reads every node in its window, so there are only three to six to the radius.
  const SpatialKernel& kernel = spec.spatial;
  // With a range sigma under two levels, the fewest keep any quality.
  const bool narrow = !spec.Guided() && spec.range.sigma < 2 * spec.CountsPerLevel();
  const double cells_per_radius = narrow ? 3 : spec.ByQuality(3, 4, 6);
  const double sigmas = (kernel.shape == SpatialShape::kBox ? 1 : 3) / cells_per_radius;
  // A table reaches a cell further than a Gaussian. This side puts the widest one's rim in its
  // fourth cell, and keeps the halo near a Gaussian's 512 pixels, which a thread's memory holds.
  constexpr double kLargestForTable = 86;
  const double largest =
      kernel.shape == SpatialShape::kCustom ? kLargestForTable : kMaxSigmaSpatial;
  const auto axis = [&](double sigma) {
    return TentAxis{static_cast<int>(std::clamp(sigmas * sigma, 2.0, largest))};
  };
  return BILATERAL_DISPATCH(NewSortedFilter, spec.target)(spec, axis(kernel.sigma_x),
                                                          axis(kernel.sigma_y));
}

}  // namespace bilateral
#endif  // HWY_ONCE
