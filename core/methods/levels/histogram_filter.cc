// The filter from local histograms. They are summed and smoothed on a coarse grid of nodes, and the
// range kernel is applied there afterwards, so a pixel touches only the two bins around its value.
#include <algorithm>
#include <numeric>
#include <optional>
#include <string>
#include <utility>

#include "core/methods/levels/hole_filler.h"
#include "core/methods/levels/levels.h"
#include "core/methods/levels/plane_histograms.h"

namespace bilateral {
namespace {

class HistogramFilter : public BlockFilter {
 public:
  // The plan is from PlanHistograms(), for the lanes of spec.target.
  HistogramFilter(const ChannelSpec& spec, HistogramPlan plan);

  void TakeScratch(Size block, Arena& arena) const override { Carve(block, arena); }
  PerStage Work(Size block, double components) const override {
    return plan_.Work(block, components);
  }
  void Run(const BlockInput& in, const Tile& out, Arena arena, BlockLog& log) const override;
  const Prepass* OwnPrepass() const override {
    return plane_histograms_ ? &*plane_histograms_ : nullptr;
  }

 private:
  struct Workspace {
    Tile gathered;   // positions, of every pixel that the nodes gather
    Tile served;     // of the block's own, where those differ
    Span* splatted;  // the bins of the pixels that are splatted together
    Span* bands;     // of those that are sliced together
    Span* columns;   // of the bands in one row of cells
    int column_pitch;
    Span* united;  // of the columns around each node
    Span* flat;    // with a guide: see SkipFlat()
    NodeBins* node_bins;
    BinPlanes histograms;
    OffsetPlanes offsets;
    BinPlanes weights;  // for filling holes
    float* temp;
    int16_t* ramps;
  };

  Workspace Carve(Size block, Arena& arena) const;
  bool ServesAsGathered() const;
  // Filters the pixels of one window, and returns the least sample above it, or -1.
  int RunWindow(const BlockInput& in, BinScale::Window window, const Tile& so_far, const Tile& out,
                Workspace& work, BlockLog& log) const;
  // Masks are mostly flat, and the mean of a flat window is its value, exactly. Empties the spans
  // of the bands that have such a window, and of the pixels that no other gathers.
  void SkipFlat(const Tile& values, Size block, const Workspace& work) const;
  // Sums and smooths those of the bins in `reached` that hold any pixel, and returns them.
  Span SumBins(const BlockInput& in, const Tile& positions, Span filled, Span reached,
               Workspace& work, BlockLog& log) const;
  // Fills `columns` and `node_bins`, and returns the number of vectors of nodes.
  int FindNodeBins(Size block, Span smoothed, const Workspace& work) const;

  HistogramPlan plan_;
  int invalid_value_;
  PositionKernels positions_;
  std::unique_ptr<Splat> splat_;
  std::unique_ptr<Smoother> smoother_;
  std::unique_ptr<Mixer> mixer_;
  std::unique_ptr<Slicer> slicer_;
  std::optional<PlaneHistograms> plane_histograms_;
  std::optional<HoleFiller> hole_filler_;
};

HistogramFilter::HistogramFilter(const ChannelSpec& spec, HistogramPlan plan)
    : plan_(std::move(plan)),
      invalid_value_(spec.invalid_value),
      positions_(PositionKernelsFor(spec.target)),
      splat_(plan_.ExactTents() ? MakeTentSplat(plan_, spec) : MakeRunSplat(plan_, spec)),
      smoother_((plan_.paired ? MakePairedSmoother : MakeSeparableSmoother)(
          plan_.spatial, plan_.Cell(), spec.target)),
      mixer_(MakeMixer(plan_, spec.target)),
      slicer_(MakeSlicer(plan_, spec)) {
  if (plan_.plane_wide)
    plane_histograms_.emplace(plan_, invalid_value_, positions_, *splat_, *smoother_, *this);
  if (spec.guidance.fill_holes && invalid_value_ >= 0) hole_filler_.emplace(plan_, spec);
  const Size cell = plan_.Cell();
  const Size lead = plan_.Lead();
  traits_.method = Method::kLevels;
  traits_.halo = {plan_.Covered({}).width - lead.width, lead.height};
  traits_.grain = {std::max(plan_.lanes, cell.width), cell.height};
  traits_.smallest_block = std::max(kTileAlignment, traits_.halo.width);
  traits_.in_place = ServesAsGathered();
  traits_.fixed_components = 2;
  traits_.components_per_count = 1 / plan_.scale.step;
  traits_.description =
      "up to " + std::to_string(static_cast<int>(spec.RangePeak() / plan_.scale.step) + 2) +
      " bins on " + std::to_string(cell.width) + "x" + std::to_string(cell.height) +
      (plan_.plane_wide ? " cells of the whole plane" : " cells");
}

bool HistogramFilter::ServesAsGathered() const { return plan_.scale.OneWindow() && !hole_filler_; }

HistogramFilter::Workspace HistogramFilter::Carve(Size block, Arena& arena) const {
  const Size covered = plan_.Covered(block);
  const Size nodes = plan_.Nodes(block);
  const size_t plane = PaddedPlane(nodes.Area());
  const auto stride = static_cast<ptrdiff_t>(plane);
  const size_t bins = plan_.scale.bins + 2;
  const auto spans = [&](Size size, int rows) {
    return arena.Take<Span>(size.Area() / plan_.lanes / rows);
  };
  Workspace work;
  if (!plan_.scale.whole) work.gathered = TakeTile(covered, arena);
  if (!ServesAsGathered()) work.served = TakeTile(block, arena);
  work.splatted = spans(covered, plan_.SplatRows());
  work.bands = spans(block, plan_.BandRows());
  work.column_pitch = nodes.width * plan_.across.side / plan_.lanes;
  // Empty rows and cells lie around them.
  const size_t columns = Size{work.column_pitch, block.height / plan_.down.side + 3}.Area();
  work.columns = arena.Take<Span>(columns + plan_.across.side) + 2 * work.column_pitch;
  work.united = arena.Take<Span>(columns + plan_.across.side);
  if (plan_.guided)
    work.flat = spans({2 * covered.width, covered.height + plan_.down.side}, plan_.down.side);
  work.node_bins = arena.Take<NodeBins>(plane / (plan_.lanes / 2));
  // The splat writes just before the first plane.
  constexpr size_t kLead = Arena::kAlignment / sizeof(float);
  work.histograms = {arena.Take<float>(kLead + plane * (bins * plan_.PlanesPerPair() / 2)) + kLead,
                     stride, nodes.width, 0, plan_.PlanesPerPair()};
  work.offsets = {arena.Take<int16_t>(plane * bins), stride, nodes.width};
  if (hole_filler_) work.weights = {arena.Take<float>(plane * bins), stride, nodes.width};
  work.temp = arena.Take<float>(
      std::max({smoother_->TempFloats(nodes), MixerTempFloats(plan_), SplatTempFloats(plan_)}));
  work.ramps = arena.Take<int16_t>(3 * bins * plan_.lanes);
  return work;
}

void HistogramFilter::Run(const BlockInput& in, const Tile& out, Arena arena, BlockLog& log) const {
  Workspace work = Carve(in.samples.size, arena);
  int next = 0;
  if (!plan_.scale.OneWindow()) {
    const Tile& compared = plan_.guided ? in.guide : in.samples;
    next = positions_.write(plan_.scale, compared, 0, {}, compared, -1, -1, work.served);
  }
  for (const Tile* so_far = &in.samples; next >= 0; so_far = &out) {
    next = RunWindow(in, plan_.scale.WindowOf(next), *so_far, out, work, log);
  }
}

int HistogramFilter::RunWindow(const BlockInput& in, BinScale::Window window, const Tile& so_far,
                               const Tile& out, Workspace& work, BlockLog& log) const {
  const BinScale& scale = plan_.scale;
  const Size block = in.samples.size;
  const Size lead = plan_.Lead();
  const auto covered = [&](const Tile& tile) {
    return tile.Part(-lead.width, -lead.height, plan_.Covered(block));
  };
  const Tile& compared = plan_.guided ? in.guide : in.samples;
  Tile gathered = covered(compared);
  if (!scale.whole) {
    positions_.write(scale, gathered, window.gathered.low, window.gathered, covered(in.samples),
                     invalid_value_, 0, work.gathered);
    gathered = work.gathered;
  }
  Tile served = gathered.Part(lead.width, lead.height, block);
  int next = -1;
  if (!ServesAsGathered()) {
    served = work.served;
    next = positions_.write(scale, compared, window.gathered.low, window.served, in.samples,
                            hole_filler_ ? -1 : invalid_value_, window.served.high, served);
  }
  Span used = positions_.scan(served, plan_.BandRows(), scale.per_bin, work.bands);
  Span filled;
  if (!plane_histograms_)
    filled = positions_.scan(gathered, plan_.SplatRows(), scale.per_bin, work.splatted);
  if (plan_.guided && !plane_histograms_ && !hole_filler_) {
    SkipFlat(covered(in.samples), block, work);
    const auto all = [&](const Span* spans, Size size, int rows) {
      return std::accumulate(spans, spans + size.Area() / plan_.lanes / rows, kNoBins, Union);
    };
    used = all(work.bands, block, plan_.BandRows());
    filled = all(work.splatted, gathered.size, plan_.SplatRows());
  }

  const int radius = plan_.range.Radius();
  const Span reached = {used.low - radius, used.high + radius};
  const Span smoothed = plane_histograms_ ? plane_histograms_->Copy(in, reached, work.histograms)
                                          : SumBins(in, gathered, filled, reached, work, log);
  log.components += std::max(smoothed.Count(), 0);
  log.Lap(kSmoothStage);

  work.offsets.first_bin = work.weights.first_bin = used.low & ~1;
  mixer_->FindOffsets(work.histograms, work.node_bins, FindNodeBins(block, smoothed, work),
                      work.offsets, work.weights, work.temp);
  slicer_->Run(
      {served, so_far, work.bands, work.columns, work.column_pitch, work.offsets, work.ramps}, out);
  if (hole_filler_) hole_filler_->Run(in.samples, served, work.offsets, work.weights, out);
  log.Lap(kRecombineStage);
  return next;
}

void HistogramFilter::SkipFlat(const Tile& values, Size block, const Workspace& work) const {
  // In columns, one vector wide and one cell high.
  const Size all = {values.size.width / plan_.lanes, values.size.height / plan_.down.side};
  const Size own = {block.width / plan_.lanes, block.height / plan_.down.side};
  const Size window = {all.width - own.width + 1, all.height - own.height + 1};
  Span* const first = work.flat;
  Span* const second = work.flat + all.Area() + all.width;
  positions_.scan_flat(values, plan_.down.side, first);
  positions_.unite(first, window.height, all.width, own.height * all.width, second);
  positions_.unite(second, window.width, 1, own.height * all.width, first);

  // `second` now keeps the last row of cells that an uneven window needs from each column.
  const int bands = plan_.down.side / plan_.BandRows();
  const int runs = plan_.down.side / plan_.SplatRows();
  for (int x = 0; x < all.width; ++x) second[x].high = -1;
  for (int y = 0; y < all.height; ++y) {
    for (int x = 0; y < own.height && x < own.width; ++x) {
      if (first[y * all.width + x].Count() == 1) {
        for (int i = 0; i < bands; ++i) work.bands[(y * bands + i) * own.width + x] = kNoBins;
      } else {
        for (int i = 0; i < window.width; ++i) second[x + i].high = y + window.height - 1;
      }
    }
    for (int x = 0; x < all.width; ++x) {
      for (int i = 0; second[x].high < y && i < runs; ++i)
        work.splatted[(y * runs + i) * all.width + x] = kNoBins;
    }
  }
}

Span HistogramFilter::SumBins(const BlockInput& in, const Tile& positions, Span filled,
                              Span reached, Workspace& work, BlockLog& log) const {
  if (filled.low > filled.high) return kNoBins;
  BinPlanes& histograms = work.histograms;
  histograms.first_bin = filled.low & ~1;
  std::fill(histograms.first - 1, histograms[(filled.high | 1) + 1], 0.0F);
  const Tile values = in.samples.Part(-plan_.Lead().width, -plan_.Lead().height);
  splat_->Run(positions, values, work.splatted, /*ends=*/false, histograms, work.temp);
  log.Lap(kExpandStage);

  const Span smoothed = {std::max(filled.low, reached.low), std::min(filled.high, reached.high)};
  if (smoothed.low > smoothed.high) return kNoBins;
  SmoothBins(*smoother_, histograms, smoothed, plan_.Nodes(in.samples.size), work.temp);
  return smoothed;
}

// Planes and spans both count as one long row, in which a vector of nodes covers `step` columns.
int HistogramFilter::FindNodeBins(Size block, Span smoothed, const Workspace& work) const {
  const int across = block.width / plan_.lanes;
  const int rows = block.height / plan_.down.side;
  const int bands = plan_.down.side / plan_.BandRows();
  const int pitch = work.column_pitch;
  const int step = plan_.across.side / 2;
  const int before = DivideUp(plan_.across.side, plan_.lanes);  // the columns of one cell
  const int vectors = DivideUp((rows + 1) * pitch, step);
  const int count = vectors * step;

  Span* const padded = work.columns - pitch - before;
  std::fill(padded, work.columns, kNoBins);
  for (int y = 0; y < rows; ++y) {
    Span* const row = work.columns + y * pitch;
    positions_.unite(work.bands + y * bands * across, bands, across, across, row);
    std::fill(row + across, row + pitch, kNoBins);
  }
  std::fill(work.columns + rows * pitch, work.columns + count, kNoBins);
  positions_.unite(padded, 2, pitch, before + count, work.united);
  positions_.unite(work.united, before + step, 1, count - step + 1, work.united);
  for (int i = 0; i < vectors; ++i) work.node_bins[i] = {work.united[i * step], smoothed};
  // Only paired bins are cheaper for being few.
  if (!plan_.paired) return vectors;

  const int after = DivideUp((2 * plan_.radius.width + 1) * plan_.across.side, plan_.lanes);
  positions_.unite(work.splatted, 2 * plan_.radius.height + 2, pitch, (rows + 1) * pitch,
                   work.united);
  std::fill(work.united + (rows + 1) * pitch, work.united + count + after, kNoBins);
  positions_.unite(work.united, step + after, 1, count - step + 1, work.united);
  for (int i = 0; i < vectors; ++i) {
    const Span near = work.united[i * step];
    work.node_bins[i].held = {std::max(near.low, smoothed.low), std::min(near.high, smoothed.high)};
  }
  return vectors;
}

}  // namespace

std::unique_ptr<BlockFilter> MakeLevelsFilter(const ChannelSpec& spec) {
  const int lanes = PositionKernelsFor(spec.target).lanes;
  std::optional<HistogramPlan> plan = lanes > 0 ? PlanHistograms(spec, lanes) : std::nullopt;
  if (plan) return std::make_unique<HistogramFilter>(spec, std::move(*plan));
  return spec.Guided() ? MakeSortedFilter(spec) : MakePaperLevelsFilter(spec);
}

double LevelsWork(const ChannelSpec& spec, bool paper_form) {
  // More belong to a sensor that uses a sliver of its range.
  constexpr int kMostBins = 100;
  const std::optional<HistogramPlan> plan = PlanHistograms(spec, 2 * kReferenceLanes);
  if (plan && !paper_form) {
    return Total(plan->Work(spec.frame, std::min(plan->scale.bins, kMostBins))) /
           static_cast<double>(spec.frame.Area());
  }
  const std::unique_ptr<BlockFilter> paper = MakePaperLevelsFilter(spec);
  return paper->WorkPerSample(
      std::min<double>(paper->Traits().Components(spec.Peak()), 2 * kMostBins));
}

}  // namespace bilateral
