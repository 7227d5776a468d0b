#include "core/plan/fastest.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/methods/cells/time_limit.h"
#include "core/methods/chebyshev/chebyshev.h"
#include "core/methods/direct/direct.h"
#include "core/methods/guided/guided.h"
#include "core/methods/levels/levels.h"
#include "core/plan/bounded_work.h"

namespace bilateral {
namespace {

using FilterPtr = std::unique_ptr<BlockFilter>;

// The share of the range that a block of a photo spans.
constexpr double kTypicalSpan = 0.4;
// A range sigma that asks for more belongs to a sensor that uses a sliver of its range.
constexpr double kMostTypicalComponents = 100;
// Up to here, even noise that needs every component is seldom faster sorted.
constexpr double kMostUnguardedComponents = 300;
// An instruction of levels takes this much longer than one of a window, which neither misses the
// cache nor mispredicts a branch. `benchmark.py --only choice` times both sides of the choice.
constexpr double kLevelsHandicap = 1.2;
// One instruction for a vector of bytes. It spares listing the taps of a window that cannot win.
constexpr double kLeastWorkPerTap = 1.0 / 64;
// The exact window takes 0.2 s for each 640x480 plane with this many taps and a table's weights.
constexpr size_t kMostExactTaps = 700;
// No window of more keeps the time limit.
constexpr double kMostTapsInLimit = 10'000;

size_t Taps(const ChannelSpec& spec) {
  return Size{2 * spec.spatial.RadiusX() + 1, 2 * spec.spatial.RadiusY() + 1}.Area();
}

double AllComponents(const BlockFilter& filter, const ChannelSpec& spec) {
  return filter.Traits().components_per_count * spec.RangePeak();
}

double TypicalWork(const BlockFilter& filter, const ChannelSpec& spec) {
  const double components =
      filter.Traits().fixed_components + kTypicalSpan * AllComponents(filter, spec);
  return WorkPerSample(filter, std::min(components, kMostTypicalComponents));
}

FilterPtr Direct(const ChannelSpec& spec) {
  if (spec.Guided()) return MakeGuidedDirectFilter(spec);
  FilterPtr filter = MakeByteDirectFilter(spec);
  return filter ? std::move(filter) : MakeFloatDirectFilter(spec);
}

// Either may be null. The first wins a tie.
FilterPtr Cheaper(FilterPtr first, FilterPtr second, const ChannelSpec& spec) {
  if (!first || !second) return std::move(first ? first : second);
  return std::move(TypicalWork(*first, spec) <= TypicalWork(*second, spec) ? first : second);
}

// A filter that visits the whole window, if there is no `other` or if that does more work.
FilterPtr WindowOr(FilterPtr other, const ChannelSpec& spec) {
  const double to_beat = other ? kLevelsHandicap * TypicalWork(*other, spec) : HUGE_VAL;
  const bool can_win = kLeastWorkPerTap * static_cast<double>(Taps(spec)) <= to_beat;
  FilterPtr window = Cheaper(can_win ? Direct(spec) : nullptr, MakeNearBlurFilter(spec), spec);
  return std::move(window && TypicalWork(*window, spec) <= to_beat ? window : other);
}

FilterPtr Levels(const ChannelSpec& spec) {
  FilterPtr filter = Cheaper(MakeSlidingBoxFilter(spec), MakeHistogramFilter(spec), spec);
  if (filter) return filter;
  return spec.Guided() ? MakeSortedFilter(spec) : MakePaperLevelsFilter(spec);
}

double ShareOnNoise(const BlockFilter& filter, const ChannelSpec& spec) {
  return ShareOfLimit(filter, {spec.RangePeak(), spec.RangePeak()}, spec);
}

// The sorted filter's levels and cells are few, so its error grows with the range sigma.
// `benchmark.py --only margins` shows what these limits, and the cells for photos, leave to spare.
bool SortedKeepsQuality(const ChannelSpec& spec) {
  return spec.Guided() || spec.range.sigma <= spec.ByQuality(12, 6, 3) * spec.CountsPerLevel();
}

// Adds what can take over from `filter` on a picture that it is too slow for.
FilterPtr Bounded(FilterPtr filter, const ChannelSpec& spec) {
  Alternatives others;
  double share = ShareOnNoise(*filter, spec);
  const bool sorted = SortedKeepsQuality(spec);
  if (sorted && AllComponents(*filter, spec) > kMostUnguardedComponents) {
    others.steady = WindowOr(MakeSortedFilter(spec), spec);
    share = std::min(share, ShareOnNoise(*others.steady, spec));
  }
  const auto reserve = [&](bool serves, auto make, const ChannelSpec& own) {
    FilterPtr made = serves && share > 1 ? make(own) : nullptr;
    const double its_share = made ? ShareOnNoise(*made, spec) : HUGE_VAL;
    if (its_share >= share) return;
    share = its_share;
    others.reserves.push_back(std::move(made));
  };
  ChannelSpec for_photos = spec;
  for_photos.for_photos = true;
  reserve(spec.spatial.shape == SpatialShape::kBox, Levels, for_photos);
  reserve(sorted, MakeSortedFilter, spec);
  reserve(spec.spatial.shape != SpatialShape::kBox && !spec.Guided(), MakeHistogramFilter,
          for_photos);
  reserve(static_cast<double>(Taps(spec)) < share * kMostTapsInLimit, Direct, spec);
  if (!others.steady && others.reserves.empty() && share <= kSlowShare) return filter;
  return WithBoundedWork(spec, std::move(filter), std::move(others));
}

}  // namespace

std::unique_ptr<BlockFilter> FastestFilter(const ChannelSpec& spec, Method method) {
  if (!spec.range.HasSteadyCentre()) {
    // Of the others, only the sorted filter does not interpolate between quotients.
    FilterPtr sorted =
        method != Method::kDirect && Taps(spec) > kMostExactTaps ? MakeSortedFilter(spec) : nullptr;
    return sorted ? std::move(sorted) : MakeExactDirectFilter(spec);
  }
  if (method == Method::kDirect) {
    return spec.quality == Quality::kHigh ? MakeExactDirectFilter(spec) : Direct(spec);
  }
  if (method == Method::kLevels) {
    // Asked for by name, a box is summed as in the paper.
    const bool box = spec.spatial.shape == SpatialShape::kBox;
    return Bounded(box ? MakePaperLevelsFilter(spec) : Levels(spec), spec);
  }
  return Bounded(WindowOr(Levels(spec), spec), spec);
}

}  // namespace bilateral
