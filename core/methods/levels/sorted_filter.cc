// Each node keeps a ring of the bins within reach of one level. That level rises through the
// block's values: samples enter the rings ahead of it, and leave them behind it.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <vector>

#include "core/methods/cells/cell_grid.h"
#include "core/methods/levels/hole_filler.h"
#include "core/methods/levels/levels.h"
#include "core/methods/levels/tent_axis.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/levels/sorted_filter.cc"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/image/tile_scan-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

class SortedFilter : public PlacedFilter {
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
    const LevelKernel kernel(spec, step_, /*whole_counts=*/true);
    radius_ = long_tail ? std::min(kernel.Radius(), +kTailSteps) : kernel.Radius();
    ring_ = RoundUp(2 * radius_ + 4, kFloatLanes);
    weight_.resize(2 * ring_ + 1);
    pull_.resize(2 * ring_ + 1);
    for (int i = 0; i <= 2 * ring_; ++i) {
      const int j = (i + radius_) % ring_ - radius_;
      if (j > radius_) continue;
      weight_[i] = kernel.weight[std::abs(j)];
      pull_[i] = j < 0 ? -kernel.pull[-j] : kernel.pull[j];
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

  size_t ScratchBytes(Size block) const override {
    Arena arena;
    Carve(block, arena);
    return arena.Used();
  }

  PerStage Work(Size block, double /*components*/) const override {
    const Size cells = MostCells(block);
    const double samples = static_cast<double>(cells.Area()) * across_.side * down_.side;
    const double nodes = static_cast<double>(NodesRead().Area());
    const double vectors = 1.0 * sums_ * ring_ / kFloatLanes;
    return {0, 30 * samples + 6 * Levels(), 110 * samples,
            static_cast<double>(block.Area()) * (100 + nodes * (3 + 1.5 * vectors) + 12 * vectors)};
  }

  void RunPlaced(const BlockInput& in, const Tile& out, Arena arena, BlockLog& log) const override {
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
    const Span levels = Sort(sweep);
    log.Lap(kExpandStage);

    // The rings hold the levels from `gone` up to, but not including, `entered`.
    int gone = levels.low;
    int entered = levels.low;
    for (int level = levels.low; level <= levels.high; ++level) {
      for (const Place* place = sweep.Begin(level); place != sweep.Begin(level + 1); ++place) {
        const int x = place->x - sweep.lead.width;
        const int y = place->y - sweep.lead.height;
        if (x < 0 || y < 0 || x >= size.width || y >= size.height) continue;
        for (; gone < std::min(level - radius_ - 1, entered); ++gone) Leave(sweep, gone);
        if (gone == entered) gone = entered = std::max(entered, level - radius_ - 1);
        for (; entered <= std::min(level + radius_ + 1, levels.high); ++entered)
          Enter(sweep, entered);
        out.Row(y)[x] = Filtered(sweep, *place, level);
      }
    }
    log.components += levels.Count();
    log.Lap(kRecombineStage);
  }

 private:
  struct Place {
    uint16_t x;
    uint16_t y;
  };

  struct Sweep {
    const Place* Begin(int level) const { return places + starts[level]; }

    uint32_t* starts;  // of each level's samples, in `places`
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

  int Levels() const { return spec_.RangePeak() / step_ + 1; }

  // By one pixel.
  Size NodesRead() const { return {2 * spatial_.radius.width + 2, 2 * spatial_.radius.height + 2}; }

  Size MostCells(Size block) const {
    return {DivideUp(block.width + across_.side - 1, across_.side) + 2 * spatial_.radius.width + 2,
            DivideUp(block.height + down_.side - 1, down_.side) + 2 * spatial_.radius.height + 2};
  }

  Sweep Carve(Size block, Arena& arena) const {
    const Size cells = MostCells(block);
    Sweep sweep{};
    sweep.starts = arena.Take<uint32_t>(Levels() + 2);
    sweep.places = arena.Take<Place>(cells.Area() * across_.side * down_.side);
    sweep.rings = arena.Take<float>(Size{cells.width + 1, cells.height + 1}.Area() * sums_ * ring_);
    sweep.shares = arena.Take<float>(taps_.size());
    sweep.smoothed = arena.Take<float>(sums_ * ring_);
    return sweep;
  }

  // By counting, which keeps each level's samples in the order of the rows. Returns their levels.
  HWY_NOINLINE Span Sort(const Sweep& sweep) const {
    const Span values = ValueSpan(sweep.compared);
    const Span levels = {values.low / step_, values.high / step_};
    const uint64_t per_step = (uint64_t{1} << 32) / step_ + 1;
    const auto each = [&](const auto& visit) HWY_ATTR {
      for (int y = 0; y < sweep.compared.size.height; ++y) {
        const uint16_t* row = sweep.compared.Row(y);
        for (int x = 0; x < sweep.compared.size.width; ++x) visit(row[x] * per_step >> 32, x, y);
      }
    };
    uint32_t* starts = sweep.starts;
    std::fill_n(starts + levels.low, levels.Count() + 2, 0);
    each([&](size_t level, int /*x*/, int /*y*/) { ++starts[level + 2]; });
    std::partial_sum(starts + levels.low, starts + levels.high + 3, starts + levels.low);
    each([&](size_t level, int x, int y) {
      sweep.places[starts[level + 1]++] = {static_cast<uint16_t>(x), static_cast<uint16_t>(y)};
    });
    return levels;
  }

  // Adds a level's samples to their bins.
  HWY_NOINLINE void Enter(const Sweep& sweep, int level) const {
    // In order of value, samples lie all over a tile that no cache holds.
    constexpr int kPrefetched = 16;
    const int slots[2] = {level % ring_, (level + 1) % ring_};
    for (const Place* place = sweep.Begin(level); place != sweep.Begin(level + 1); ++place) {
      const Place ahead = *std::min(place + kPrefetched, sweep.last);
      hwy::Prefetch(sweep.values.Row(ahead.y) + ahead.x);
      hwy::Prefetch(sweep.compared.Row(ahead.y) + ahead.x);
      const int value = sweep.values.Row(place->y)[place->x];
      if (value == spec_.invalid_value) continue;
      const Corner corner = CornerOf(sweep, *place, level);
#pragma GCC unroll 8
      for (int i = 0; i < 8; ++i) {
        float* bin = NodeAt(sweep, corner, i & 3) + slots[i >> 2];
        const float share = corner.across[i & 1] * corner.down[i >> 1 & 1] * corner.level[i >> 2];
        bin[0] += share;
        if (sums_ > 1) bin[ring_] += share * static_cast<float>(value);
      }
    }
  }

  // Empties those bins. The upper one may still hold some of the next level, but no pixel reaches
  // it any more.
  HWY_NOINLINE void Leave(const Sweep& sweep, int level) const {
    const int slots[2] = {level % ring_, (level + 1) % ring_};
    const auto empty = [&](float* rings, int count) {
      for (; count > 0; --count, rings += ring_) rings[slots[0]] = rings[slots[1]] = 0;
    };
    const Place* const end = sweep.Begin(level + 1);
    constexpr int kNodesPerSample = 8;  // twice four, since those must be found first
    if (kNodesPerSample * (end - sweep.Begin(level)) > sweep.nodes) {
      return empty(sweep.rings, sweep.nodes * sums_);
    }
    for (const Place* place = sweep.Begin(level); place != end; ++place) {
      const Corner corner = CornerOf(sweep, *place, level);
      empty(NodeAt(sweep, corner, 0), 2 * sums_);
      empty(NodeAt(sweep, corner, 2), 2 * sums_);
    }
  }

  // The first of the four nodes around a pixel, and its shares of the lower and the upper of each.
  struct Corner {
    float* rings;
    float across[2];
    float down[2];
    float level[2];
  };

  // The rings of one of the four, counted row by row.
  HWY_INLINE float* NodeAt(const Sweep& sweep, const Corner& corner, int node) const {
    return corner.rings + (node % 2 + node / 2 * ptrdiff_t{sweep.row}) * sums_ * ring_;
  }

  HWY_INLINE Corner CornerOf(const Sweep& sweep, Place place, int level) const {
    const auto split = [](int pixel, int side, int& node) {
      node = static_cast<int>((static_cast<float>(pixel) + 0.5F) / static_cast<float>(side));
      return (static_cast<float>(pixel - node * side) + 0.5F) / static_cast<float>(side);
    };
    int column = 0;
    int row = 0;
    const float right = split(place.x, across_.side, column);
    const float lower = split(place.y, down_.side, row);
    const float upper = static_cast<float>(sweep.compared.Row(place.y)[place.x] - level * step_) /
                        static_cast<float>(step_);
    return {sweep.rings + (ptrdiff_t{row} * sweep.row + column) * sums_ * ring_,
            {1 - right, right},
            {1 - lower, lower},
            {1 - upper, upper}};
  }

  // Sums kVectors of the rings of a pixel's nodes, from `slot` on. Two nodes at a time keep enough
  // sums in flight.
  template <int kVectors>
  HWY_INLINE void Smooth(const Sweep& sweep, const float* first, int slot) const {
    const ptrdiff_t node_floats = sums_ * ring_;
    const Size nodes = NodesRead();
    F32 sums[2 * kVectors];
#pragma GCC unroll 8
    for (F32& sum : sums) sum = hn::Zero(kF32);
    for (int y = 0; y < nodes.height; ++y) {
      const float* bins = first + y * sweep.row * node_floats + slot;
      const float* shares = sweep.shares + y * (nodes.width + 1);
      for (int x = 0; x < nodes.width; x += 2, bins += 2 * node_floats) {
#pragma GCC unroll 8
        for (int i = 0; i < 2 * kVectors; ++i) {
          const int node = i / kVectors;
          sums[i] =
              hn::MulAdd(hn::Load(kF32, bins + node * node_floats + i % kVectors * kFloatLanes),
                         hn::Set(kF32, shares[x + node]), sums[i]);
        }
      }
    }
#pragma GCC unroll 4
    for (int i = 0; i < kVectors; ++i) {
      hn::Store(hn::Add(sums[i], sums[kVectors + i]), kF32,
                sweep.smoothed + slot + i * kFloatLanes);
    }
  }

  HWY_NOINLINE uint16_t Filtered(const Sweep& sweep, Place place, int level) const {
    const int value = sweep.values.Row(place.y)[place.x];
    const bool hole = value == spec_.invalid_value;
    if (hole && !spec_.guidance.fill_holes) return value;
    const Corner corner = CornerOf(sweep, place, level);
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
    int done = 0;
    for (; done + 4 * kFloatLanes < node_floats; done += 3 * kFloatLanes)
      Smooth<3>(sweep, first, done);
    switch ((node_floats - done) / kFloatLanes) {
      case 1:
        Smooth<1>(sweep, first, done);
        break;
      case 2:
        Smooth<2>(sweep, first, done);
        break;
      case 3:
        Smooth<3>(sweep, first, done);
        break;
      default:
        Smooth<4>(sweep, first, done);
    }
    const auto smoothed = [&](int slot) HWY_ATTR { return hn::Load(kF32, sweep.smoothed + slot); };
    F32 total = hn::Zero(kF32);
    F32 sum = hn::Zero(kF32);
    for (int slot = 0, turn = ring_ - level % ring_; slot < ring_; slot += kFloatLanes) {
      const auto between = [&](const std::vector<float>& taps) HWY_ATTR {
        return hn::MulAdd(
            hn::LoadU(kF32, &taps[turn + slot]), hn::Set(kF32, corner.level[0]),
            hn::Mul(hn::LoadU(kF32, &taps[turn + slot - 1]), hn::Set(kF32, corner.level[1])));
      };
      const F32 bins = smoothed(slot);
      total = hn::MulAdd(bins, between(weight_), total);
      sum = sums_ > 1 ? hn::MulAdd(smoothed(ring_ + slot), between(weight_), sum)
                      : hn::MulAdd(bins, between(pull_), sum);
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
  int radius_;  // in levels
  int ring_;
  std::vector<float> weight_;  // by the distance in levels, modulo the ring, and twice over
  std::vector<float> pull_;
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
    return TentAxis{static_cast<int>(std::lround(std::min(sigmas * sigma, largest)))};
  };
  const TentAxis across = axis(kernel.sigma_x);
  const TentAxis down = axis(kernel.sigma_y);
  if (std::min(across.side, down.side) < 2) return nullptr;
  return BILATERAL_DISPATCH(NewSortedFilter, spec.target)(spec, across, down);
}

}  // namespace bilateral
#endif  // HWY_ONCE
