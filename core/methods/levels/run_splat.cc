// The splat for large cells and for guides, into floats. Runs of pixels, two wide and a few high,
// are summed by the ramps of tent_splat.cc, and each run is then shared between nodes as one.
#include <algorithm>
#include <vector>

#include "core/methods/levels/stages.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/levels/run_splat.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/methods/levels/node_sums-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
#if BILATERAL_HAS_WORD_KERNELS
namespace {

class RunSplat : public Splat {
 public:
  RunSplat(const HistogramPlan& plan, int depth)
      : down_(plan.down),
        bins_(plan.scale.bins),
        step_(plan.scale.per_bin),
        all_have_positions_(plan.scale.whole),
        middle_(1 << (depth - 1)),
        lanes_(plan.across.side) {
    for (int x = 0; x < std::max(plan.across.side, kWordLanes); x += 2) {
      straight_.push_back(static_cast<float>(NodeShare(plan.across, x, false)));
      crossed_.push_back(static_cast<float>(NodeShare(plan.across, x, true)));
    }
    for (int y = 0; y < down_.side; y += down_.run) {
      lower_.push_back(static_cast<float>(down_.SumShare(y)));
    }
    add_runs_ = plan.guided ? AdderOfRuns<true>() : AdderOfRuns<false>();
    add_nodes_ = lanes_.width == 2 ? &RunSplat::AddNodes<2> : &RunSplat::AddNodes<16>;
    if (lanes_.width == 8) add_nodes_ = &RunSplat::AddNodes<8>;
    if (lanes_.width == 4) add_nodes_ = &RunSplat::AddNodes<4>;
  }

  // Goes down each column, carrying the sums for the lower row of nodes into the next row of cells.
  void Run(const Tile& positions, const Tile& values, const Span* columns, bool ends,
           const BinPlanes& histograms, float* temp) const override {
    const int across = positions.size.width / kWordLanes;
    const int rows = positions.size.height / down_.side;
    const int sums = histograms.per_pair / 2;
    std::fill_n(temp, kSumFloats * sums * bins_, 0.0F);
    for (int i = 0; i < across; ++i) {
      const int x = i * kWordLanes;
      ptrdiff_t node = x / lanes_.width - (ends ? 0 : histograms.row + 1);
      Span above = kNoBins;
      for (int row = 0; row <= rows; ++row, node += histograms.row) {
        const int top = row * down_.side;
        const Span below =
            row == rows ? kNoBins
                        : (this->*add_runs_)(positions.Part(x, top), values.Part(x, top),
                                             columns + top / down_.run * across + i, across, temp);
        const Span bins = Union(above, below);
        above = below;
        if (bins.low > bins.high) continue;
        const bool wanted = ends || (row > 0 && row < rows);
        (this->*add_nodes_)(temp + kSumFloats * sums * bins.low, sums * bins.Count(), x,
                            wanted ? histograms[bins.low] + node : nullptr, histograms.stride);
      }
    }
  }

 private:
  // Each sum is a vector for the upper row of nodes, and one for the lower.
  static constexpr int kSumFloats = 2 * kFloatLanes;

  using RunAdder = Span (RunSplat::*)(const Tile&, const Tile&, const Span*, int, float*) const;

  template <bool kGuided>
  RunAdder AdderOfRuns() const {
    if (down_.run == 2) return &RunSplat::AddRuns<2, kGuided>;
    return down_.run == 4 ? &RunSplat::AddRuns<4, kGuided> : &RunSplat::AddRuns<8, kGuided>;
  }

  // Adds one column of one row of cells to `sums`, and returns its bins.
  template <int kRun, bool kGuided>
  Span AddRuns(const Tile& positions, const Tile& values, const Span* columns, int across,
               float* sums) const {
    const int step = step_;
    const U16 steps = Words(step);
    const I16 ones = SignedWords(1);
    Span all = kNoBins;
    int top = -kRun;
    for (const float share : lower_) {
      const Span bins = *columns;
      columns += across;
      top += kRun;
      if (bins.low > bins.high) continue;
      all = Union(all, bins);
      const F32 lower = hn::Set(kF32, share);
      const F32 upper = hn::Set(kF32, 1 - share);
      float* sum = sums + kSumFloats * (kGuided ? 2 : 1) * bins.low;
      const auto add = [&](I32 run) HWY_ATTR {
        const F32 value = hn::ConvertTo(kF32, run);
        hn::Store(hn::MulAdd(value, upper, hn::Load(kF32, sum)), kF32, sum);
        hn::Store(hn::MulAdd(value, lower, hn::Load(kF32, sum + kFloatLanes)), kF32,
                  sum + kFloatLanes);
        sum += kSumFloats;
      };

      U16 excess[kRun];
      I16 value[kGuided ? kRun : 1];
      U16 ramp = hn::Zero(kU16);
      U16 slope = Words(kRun * step);
      I32 value_ramp = hn::Zero(kI32);
      I32 value_slope = hn::Zero(kI32);
      const U16 lowest = Words(bins.low * step);
      const uint16_t* position = positions.Row(top);
#pragma GCC unroll 8
      for (int y = 0; y < kRun; ++y, position += positions.stride) {
        excess[y] = hn::Sub(hn::LoadU(kU16, position), lowest);
        ramp = hn::Add(ramp, excess[y]);
        if constexpr (kGuided) {
          value[y] =
              hn::BitCast(kI16, hn::Sub(hn::LoadU(kU16, values.Row(top + y)), Words(middle_)));
          value_ramp = hn::Add(value_ramp, DotWordPairs(hn::BitCast(kI16, excess[y]), value[y]));
          value_slope = hn::Add(value_slope, DotWordPairs(hn::BitCast(kI16, steps), value[y]));
        }
      }
      const auto add_bin = [&](U16 next_ramp, I32 next_value_ramp) HWY_ATTR {
        const U16 next_slope = hn::Sub(ramp, next_ramp);
        add(DotWordPairs(hn::BitCast(kI16, hn::Sub(slope, next_slope)), ones));
        ramp = next_ramp;
        slope = next_slope;
        if constexpr (kGuided) {
          const I32 next_value_slope = hn::Sub(value_ramp, next_value_ramp);
          add(hn::Sub(value_slope, next_value_slope));
          value_ramp = next_value_ramp;
          value_slope = next_value_slope;
        }
      };
      // Unless there are pixels without a position, the last two ramps are zero.
      for (int k = bins.low + (all_have_positions_ ? 2 : 0); k <= bins.high; ++k) {
        U16 next_ramp = hn::Zero(kU16);
        I32 next_value_ramp = hn::Zero(kI32);
#pragma GCC unroll 8
        for (int y = 0; y < kRun; ++y) {
          excess[y] = Settled(hn::SaturatedSub(excess[y], steps));
          next_ramp = hn::Add(next_ramp, excess[y]);
          if constexpr (kGuided) {
            next_value_ramp =
                hn::Add(next_value_ramp, DotWordPairs(hn::BitCast(kI16, excess[y]), value[y]));
          }
        }
        add_bin(next_ramp, next_value_ramp);
      }
      if (!all_have_positions_) continue;
      add_bin(hn::Zero(kU16), hn::Zero(kI32));
      add_bin(hn::Zero(kU16), hn::Zero(kI32));
    }
    return all;
  }

  // Adds the upper of `count` sums to `nodes`, unless that is null, and moves the lower ones up.
  template <int kWidth>
  void AddNodes(float* sum, int count, int x, float* nodes, ptrdiff_t stride) const {
    const NodeSums<float, kWidth> sums(lanes_);
    const size_t lane = x / 2 & (straight_.size() - 1);
    const F32 straight = hn::LoadU(kF32, &straight_[lane]);
    const F32 crossed = hn::LoadU(kF32, &crossed_[lane]);
    for (int i = 0; i < count; ++i, sum += kSumFloats) {
      const F32 upper = hn::Load(kF32, sum);
      hn::Store(hn::Load(kF32, sum + kFloatLanes), kF32, sum);
      hn::Store(hn::Zero(kF32), kF32, sum + kFloatLanes);
      if (nodes == nullptr) continue;
      sums.Add(Shares<F32>::Of<kWidth>(hn::Mul(upper, straight), hn::Mul(upper, crossed)),
               nodes + i * stride);
    }
  }

  TentAxis down_;
  int bins_;
  int step_;
  bool all_have_positions_;
  int middle_;  // values are summed about it
  NodeLanes lanes_;
  std::vector<float> straight_;
  std::vector<float> crossed_;
  std::vector<float> lower_;  // the lower nodes' share of each run
  RunAdder add_runs_;
  void (RunSplat::*add_nodes_)(float*, int, int, float*, ptrdiff_t) const;
};

}  // namespace

std::unique_ptr<Splat> NewRunSplat(const HistogramPlan& plan, int depth) {
  return std::make_unique<RunSplat>(plan, depth);
}

#else

std::unique_ptr<Splat> NewRunSplat(const HistogramPlan& /*plan*/, int /*depth*/) { return nullptr; }

#endif  // BILATERAL_HAS_WORD_KERNELS
}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewRunSplat);

std::unique_ptr<Splat> MakeRunSplat(const HistogramPlan& plan, const ChannelSpec& spec) {
  return BILATERAL_DISPATCH(NewRunSplat, spec.target)(plan, spec.depth);
}

}  // namespace bilateral
#endif  // HWY_ONCE
