// The shiftable filter in words. A sample is an angle, and the cosines and sines of its multiples
// are summed and smoothed on cells. If those give C and S at a pixel whose own are c and s, then
// its weights sum to sum(weights[k] (c C + s S)), and its weighted differences to
// sum(diffs[k] (c S - s C)).
//
// Rows are held by phase: the first pixels of all the cells, then their second pixels, and so on.
// A lane is then a cell, so summing and interpolating need no shuffle.
#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>

#include "core/methods/fourier/fourier.h"
#include "core/methods/fourier/harmonic_plan.h"
#include "core/methods/fourier/least_squares.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/fourier/harmonic_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/methods/cells/convolution-inl.h"
#include "core/methods/fourier/harmonic_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
#if BILATERAL_HAS_WORD_KERNELS
namespace {

// The factors of x^power, x^(power + 2) and x^(power + 4) that fit `function` from 0 to 1.
template <typename Function>
std::array<int16_t, 3> FitPowers(int power, const Function& function) {
  constexpr int kPoints = 12;
  const auto at_points = [](const auto& value) {
    LeastSquares::Column column;
    for (int i = 0; i < kPoints; ++i) column.push_back(value(std::cos(kPi / 2 * i / kPoints)));
    return column;
  };
  LeastSquares problem(at_points(function));
  for (int i = 0; i < 3; ++i) {
    problem.Add(at_points([&](double x) { return std::pow(x, power + 2 * i); }));
  }
  const LeastSquares::Column factors = problem.Solve();
  return {WordFraction(factors[0]), WordFraction(factors[1]), WordFraction(factors[2])};
}

// Their sum is 1, exactly unless the centre has it all.
std::vector<int16_t> TapsInWords(const std::vector<double>& taps) {
  std::vector<int16_t> words = {0};
  int centre = 1 << 15;
  for (size_t i = 1; i < taps.size(); ++i) centre -= 2 * words.emplace_back(WordFraction(taps[i]));
  words[0] = static_cast<int16_t>(std::min<int>(centre, INT16_MAX));
  return words;
}

HarmonicFigures FiguresOf(const ChannelSpec& spec, const HarmonicPlan& plan) {
  const HarmonicFit& fit = plan.fit;
  const double values = spec.Peak() + 1;
  const double half_angle = kPi * values / 2 / fit.period;  // of the largest sample
  const double product = plan.FullProduct();
  const double full_weight = plan.FullWeight();
  HarmonicFigures figures;
  figures.depth = spec.depth;
  figures.half_sine = FitPowers(1, [&](double x) { return std::sin(half_angle * x) - x; });
  figures.half_cosine = FitPowers(2, [&](double x) { return std::cos(half_angle * x) - 1; });
  figures.summed_amplitude = plan.SummedAmplitude();
  figures.own_amplitude = plan.OwnAmplitude();
  for (int k = 0; k < fit.Count(); ++k) {
    const double gain = fit.diffs[k] / plan.LargestDiff();
    HarmonicFigures::Harmonic& harmonic = figures.harmonics.emplace_back();
    // The mean of two nodes, and the changes from there to the outer and the inner pixels.
    const double width = plan.across.pixels;
    harmonic.spread = {WordFraction(gain / 2), WordFraction(gain * (width - 1) / (2 * width)),
                       WordFraction(gain * (width - 3) / (2 * width))};
    std::fill_n(harmonic.to_weight, kWordLanes,
                WordFraction(fit.weights[k] * full_weight / (gain * product)));
  }
  figures.constant = static_cast<int>(std::lround(fit.constant * full_weight));
  figures.least_weight = static_cast<int>(std::ceil(full_weight / spec.spatial.Mass() / 2));
  const double per_count = kOffsetOfRange / values;
  figures.to_offset = static_cast<float>(plan.LargestDiff() / product * full_weight * per_count);
  // Every flat picture must stay exact, so this allows for the worst of 65536 values.
  constexpr double kStillRoundings = 6;
  figures.still = static_cast<int>(kStillRoundings * plan.Rounding().diff * per_count) + 1;
  return figures;
}

class HarmonicFilter : public BlockFilter {
 public:
  HarmonicFilter(const ChannelSpec& spec, HarmonicPlan plan)
      : plan_(std::move(plan)),
        cell_{plan_.across.pixels, plan_.down.pixels},
        components_(2 * plan_.fit.Count()),
        figures_(FiguresOf(spec, plan_)),
        across_(TapsInWords(plan_.across.taps)),
        down_(TapsInWords(plan_.down.taps)),
        rows_(HarmonicRows::For(cell_)) {
    traits_.method = Method::kFourier;
    traits_.halo = {plan_.across.Halo() * cell_.width, plan_.down.Halo() * cell_.height};
    // Whole vectors of cells, but half of one for the widest, which keeps small planes cheap.
    traits_.grain = {(cell_.width == 4 ? 2 : cell_.width) * kWordLanes, cell_.height};
    traits_.smallest_block = 4 * kTileAlignment;
    traits_.in_place = true;
    traits_.fixed_components = components_;
    traits_.description = std::to_string(plan_.fit.Count()) + " harmonics in words, on " +
                          std::to_string(cell_.width) + "x" + std::to_string(cell_.height) +
                          " cells";
  }

  void TakeScratch(Size block, Arena& arena) const override { Carve(block, arena); }
  PerStage Work(Size block, double /*components*/) const override {
    return {0, 0, plan_.Work(block, kWordLanes), 0};
  }

  // Goes down the block once. A row of cells is sliced as soon as the nodes below it are smoothed.
  void Run(const BlockInput& block, const Tile& out, Arena arena, BlockLog& log) const override {
    Workspace work = Carve(block.samples.size, arena);
    const Tile samples = block.samples.Widened(traits_.halo);
    const int halo = plan_.down.Halo();
    const ptrdiff_t nodes = ptrdiff_t{components_} * work.cells;
    const auto angles = [&](int row) {
      const ptrdiff_t first = ptrdiff_t{row % (halo + 1)} * 2 * cell_.height;
      return WordRows{work.angles + first * work.sums[0].stride, work.sums[0].stride};
    };
    for (int row = 0; row < samples.size.height / cell_.height; ++row) {
      rows_.find_angles(figures_, samples.Part(0, row * cell_.height, {work.cells, cell_.height}),
                        angles(row));
      std::swap(work.sums[0], work.sums[1]);
      rows_.sum_down(figures_, angles(row), work.cells * cell_.width, work.sums[0], work.sums[1]);
      if (row == 0) continue;
      rows_.sum_across(work.sums[0], components_, work.cells, work.temp);
      ConvolverFor<int16_t>(across_)(work.temp, 1, across_, nullptr, 0, work.nodes.Row(row - 1),
                                     nodes);
      // This row of nodes, counted from the block's first, now has all its neighbours.
      const int ready = row + 1 - 2 * halo;
      if (ready < 0) continue;
      ConvolverFor<int16_t>(down_)(work.nodes.Row(ready), work.nodes.stride, down_, nullptr, 0,
                                   work.temp, nodes);
      std::swap(work.spread[0], work.spread[1]);
      rows_.spread(figures_, {work.temp, work.cells}, work.own_cells, work.spread[1]);
      if (ready == 0) continue;
      const WordRows own = angles(row - halo);
      for (int phase = 0; phase < cell_.width; ++phase) {
        const int at = phase * work.own_cells;
        rows_.slice(figures_, own.From(phase * work.cells + plan_.across.Halo()),
                    work.spread[0].From(at), work.spread[1].From(at), work.own_cells,
                    work.offsets.From(at));
      }
      const int y = (ready - 1) * cell_.height;
      rows_.add_offsets(figures_, work.offsets, work.own_cells, block.samples.Part(0, y),
                        out.Part(0, y, {out.size.width, cell_.height}));
    }
    log.components = components_;
    log.Lap(kSmoothStage);
  }

 private:
  struct Workspace {
    int cells;           // in a row, with the halo
    int own_cells;       // without, in whole vectors
    int16_t* angles;     // for the last few rows of cells
    WordRows sums[2];    // of each component's columns, for the nodes above and below the cells
    int16_t* temp;       // a row of nodes, one component after another
    WordRows nodes;      // all such rows, smoothed across
    WordRows spread[2];  // of each component at every column, from the nodes above and below
    WordRows offsets;    // of a row of cells
  };

  Workspace Carve(Size block, Arena& arena) const {
    const auto take = [&arena](int width, int rows) {
      const int stride = TileStride(width);
      return WordRows{arena.Take<int16_t>(Size{stride, rows}.Area()), stride};
    };
    Workspace work{};
    work.own_cells = RoundUp(block.width / cell_.width, kWordLanes);
    work.cells = std::max(block.width / cell_.width + 2 * plan_.across.Halo(), kWordLanes);
    const int width = work.cells * cell_.width;
    work.angles = take(width, 2 * cell_.height * (plan_.down.Halo() + 1)).first;
    for (WordRows& sums : work.sums) sums = take(width, components_);
    // Convolve() takes four vectors at once.
    const int nodes = RoundUp(components_ * work.cells, 4 * kWordLanes);
    work.temp = take(nodes + 2 * plan_.across.Radius(), 1).first;
    work.nodes = take(nodes, block.height / cell_.height + 2 * plan_.down.Radius() + 1);
    for (WordRows& spread : work.spread) spread = take(work.own_cells * cell_.width, components_);
    work.offsets = take(work.own_cells * cell_.width, cell_.height);
    return work;
  }

  HarmonicPlan plan_;
  Size cell_;
  int components_;
  HarmonicFigures figures_;
  std::vector<int16_t> across_;
  std::vector<int16_t> down_;
  HarmonicRows rows_;
};

}  // namespace

std::unique_ptr<BlockFilter> NewHarmonicFilter(const ChannelSpec& spec, double most_work) {
  std::optional<HarmonicPlan> plan = PlanHarmonics(spec, most_work * kWordLanes);
  if (!plan) return nullptr;
  return std::make_unique<HarmonicFilter>(spec, std::move(*plan));
}

#else

std::unique_ptr<BlockFilter> NewHarmonicFilter(const ChannelSpec& /*spec*/, double /*most_work*/) {
  return nullptr;
}

#endif  // BILATERAL_HAS_WORD_KERNELS
}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewHarmonicFilter);

std::unique_ptr<BlockFilter> MakeHarmonicFilter(const ChannelSpec& spec, double most_work) {
  return BILATERAL_DISPATCH(NewHarmonicFilter, spec.target)(spec, most_work);
}

}  // namespace bilateral
#endif  // HWY_ONCE
