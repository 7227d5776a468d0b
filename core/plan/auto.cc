#include "core/plan/auto.h"

#include <algorithm>
#include <utility>

#include "core/methods/direct/direct.h"
#include "core/methods/fourier/fourier.h"
#include "core/methods/levels/levels.h"

namespace bilateral {
namespace {

// Vector instructions for each sample of a photo.
double TypicalWork(const BlockFilter& filter, const ChannelSpec& spec) {
  constexpr double kTypicalSpan = 0.4;  // of the range, in a block
  // A range sigma that asks for more belongs to a sensor that uses a sliver of its range.
  constexpr double kMostComponents = 100;
  return filter.WorkPerSample(
      std::min(filter.Traits().Components(kTypicalSpan * spec.RangePeak()), kMostComponents));
}

}  // namespace

std::unique_ptr<BlockFilter> MakeAutoFilter(const ChannelSpec& spec) {
  // An instruction on histograms takes this much longer than one of a window, which neither misses
  // the cache nor mispredicts a branch. `benchmark.py --only choice` times both sides of the
  // choice.
  constexpr double kHistogramHandicap = 1.2;
  // One instruction for a vector of bytes. It spares listing the taps of a window that cannot win.
  constexpr double kLeastWorkPerTap = 1.0 / 64;
  // Histograms interpolate between quotients, which only a pixel's own weight keeps smooth.
  if (!spec.range.HasSteadyCentre()) return MakeFallbackFilter(spec);

  std::unique_ptr<BlockFilter> best = MakeLevelsFilter(spec);
  double least = kHistogramHandicap * TypicalWork(*best, spec);
  const auto take_if_cheaper = [&](std::unique_ptr<BlockFilter> other) {
    if (!other || TypicalWork(*other, spec) > least) return;
    least = TypicalWork(*other, spec);
    best = std::move(other);
  };
  if (kLeastWorkPerTap * spec.spatial.Taps() <= least) take_if_cheaper(MakeDirectFilter(spec));
  take_if_cheaper(MakeHarmonicFilter(spec, least));
  return best;
}

std::unique_ptr<BlockFilter> MakeFallbackFilter(const ChannelSpec& spec) {
  // A Gaussian's at a sigma of 4. The exact window then does about as much as the sorted filter.
  constexpr int kMostTaps = 700;
  return spec.spatial.Taps() <= kMostTaps ? MakeDirectFilter(spec) : MakeSortedFilter(spec);
}

}  // namespace bilateral
