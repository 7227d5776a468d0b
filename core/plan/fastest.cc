#include "core/plan/fastest.h"

#include <algorithm>
#include <numeric>

#include "core/methods/chebyshev/chebyshev.h"
#include "core/methods/direct/direct.h"
#include "core/methods/guided/guided.h"
#include "core/methods/levels/levels.h"

namespace bilateral {
namespace {

double WorkPerSample(const BlockFilter& filter, const ChannelSpec& spec) {
  constexpr double kTypicalSpan = 0.4;  // of the whole range
  // A range sigma that asks for more belongs to a sensor that uses a sliver of its range.
  constexpr double kMostComponents = 100;
  // White noise needs every component. This bounds how much slower it can be.
  constexpr double kWorstOverTypical = 50;
  const FilterTraits& traits = filter.Traits();
  const auto side = [](int halo, int grain) { return RoundUp(std::max(128, 8 * halo), grain); };
  const Size block = {side(traits.halo.width, traits.grain.width),
                      side(traits.halo.height, traits.grain.height)};
  const double all = traits.components_per_count * spec.Peak();
  const double typical = std::min(traits.fixed_components + kTypicalSpan * all, kMostComponents);
  const PerStage work = filter.Work(block, std::max(typical, all / kWorstOverTypical));
  return std::accumulate(work.begin(), work.end(), 0.0) / static_cast<double>(block.Area());
}

std::unique_ptr<BlockFilter> Direct(const ChannelSpec& spec) {
  std::unique_ptr<BlockFilter> filter = MakeByteDirectFilter(spec);
  return filter ? std::move(filter) : MakeFloatDirectFilter(spec);
}

std::unique_ptr<BlockFilter> Levels(const ChannelSpec& spec) {
  // Asked for by name, a box is summed exactly as in the paper, not on cells.
  std::unique_ptr<BlockFilter> filter;
  if (spec.spatial.shape != SpatialShape::kBox) filter = MakeWordLevelsFilter(spec);
  return filter ? std::move(filter) : MakeFloatLevelsFilter(spec);
}

// Of the other methods, only Chebyshev is both faster than levels in floats and as accurate.
std::unique_ptr<BlockFilter> ConstantTime(const ChannelSpec& spec) {
  constexpr double kLeastLevelsForPowers = 8;
  if (std::unique_ptr<BlockFilter> in_words = MakeWordLevelsFilter(spec)) return in_words;
  std::unique_ptr<BlockFilter> levels = MakeFloatLevelsFilter(spec);
  if (spec.range.shape != RangeShape::kGaussian ||
      spec.range.sigma < kLeastLevelsForPowers * spec.CountsPerLevel()) {
    return levels;
  }
  std::unique_ptr<BlockFilter> powers = MakeChebyshevFilter(spec, FitGaussPolynomial(spec, 0));
  return std::move(WorkPerSample(*powers, spec) < WorkPerSample(*levels, spec) ? powers : levels);
}

}  // namespace

std::unique_ptr<BlockFilter> FastestFilter(const ChannelSpec& spec, Method method) {
  if (spec.Guided()) return MakeGuidedDirectFilter(spec);
  if (!spec.range.HasSteadyCentre()) return MakeExactDirectFilter(spec);
  if (method == Method::kDirect) {
    return spec.quality == Quality::kHigh ? MakeExactDirectFilter(spec) : Direct(spec);
  }
  if (method == Method::kLevels) return Levels(WithCentredError(spec));

  // Measured: components miss the cache and mispredict branches, where a window does neither.
  constexpr double kComponentHandicap = 1.75;
  std::unique_ptr<BlockFilter> on_cells = ConstantTime(WithCentredError(spec));
  const double to_beat = kComponentHandicap * WorkPerSample(*on_cells, spec);
  // Listing the taps of a wide window takes longer than a frame.
  constexpr double kLeastWorkPerTap = 0.03;
  const Size window = {2 * spec.spatial.RadiusX() + 1, 2 * spec.spatial.RadiusY() + 1};
  if (kLeastWorkPerTap * static_cast<double>(window.Area()) > to_beat) return on_cells;
  std::unique_ptr<BlockFilter> direct = Direct(spec);
  return std::move(WorkPerSample(*direct, spec) <= to_beat ? direct : on_cells);
}

}  // namespace bilateral
