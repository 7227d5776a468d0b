#include "core/plan/fastest.h"

#include <algorithm>
#include <numeric>

#include "core/methods/direct/direct.h"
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
  std::unique_ptr<BlockFilter> filter = MakeWordLevelsFilter(spec);
  return filter ? std::move(filter) : MakeFloatLevelsFilter(spec);
}

}  // namespace

std::unique_ptr<BlockFilter> FastestFilter(const ChannelSpec& spec, Method method) {
  if (method == Method::kDirect) {
    return spec.quality == Quality::kHigh ? MakeExactDirectFilter(spec) : Direct(spec);
  }
  // Asked for by name, a box is summed exactly as in the paper, not on cells.
  if (method == Method::kLevels && spec.spatial.shape == SpatialShape::kBox)
    return MakeFloatLevelsFilter(spec);
  std::unique_ptr<BlockFilter> levels = Levels(WithCentredError(spec));
  if (method == Method::kLevels) return levels;

  // Measured: levels miss the cache and mispredict branches, where a window does neither.
  constexpr double kLevelsHandicap = 1.75;
  const double levels_work = kLevelsHandicap * WorkPerSample(*levels, spec);
  // Listing the taps of a wide window takes longer than a frame.
  constexpr double kLeastWorkPerTap = 0.03;
  const Size window = {2 * spec.spatial.RadiusX() + 1, 2 * spec.spatial.RadiusY() + 1};
  if (kLeastWorkPerTap * static_cast<double>(window.Area()) > levels_work) return levels;
  std::unique_ptr<BlockFilter> direct = Direct(spec);
  return std::move(WorkPerSample(*direct, spec) <= levels_work ? direct : levels);
}

}  // namespace bilateral
