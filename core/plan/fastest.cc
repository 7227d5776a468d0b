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
  constexpr double kMostComponents = 200;
  const FilterTraits& traits = filter.Traits();
  const auto side = [](int halo, int grain) { return RoundUp(std::max(128, 8 * halo), grain); };
  const Size block = {side(traits.halo.width, traits.grain.width),
                      side(traits.halo.height, traits.grain.height)};
  const double components =
      traits.fixed_components + traits.components_per_count * kTypicalSpan * spec.Peak();
  const PerStage work = filter.Work(block, std::min(components, kMostComponents));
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
  constexpr int kWidestDirectRadius = 32;
  if (method == Method::kDirect) {
    return spec.quality == Quality::kHigh ? MakeFloatDirectFilter(spec) : Direct(spec);
  }
  // Asked for by name, a box is summed exactly as in the paper, not on cells.
  if (method == Method::kLevels && spec.spatial.shape == SpatialShape::kBox)
    return MakeFloatLevelsFilter(spec);
  std::unique_ptr<BlockFilter> levels = Levels(WithCentredError(spec));
  if (method == Method::kLevels ||
      std::min(spec.spatial.RadiusX(), spec.spatial.RadiusY()) > kWidestDirectRadius) {
    return levels;
  }
  std::unique_ptr<BlockFilter> direct = Direct(spec);
  // Measured: levels miss the cache and mispredict branches, where a window does neither.
  constexpr double kLevelsHandicap = 1.75;
  const bool direct_wins =
      WorkPerSample(*direct, spec) <= kLevelsHandicap * WorkPerSample(*levels, spec);
  return std::move(direct_wins ? direct : levels);
}

}  // namespace bilateral
