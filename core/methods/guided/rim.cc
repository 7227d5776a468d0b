#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/arithmetic.h"
#include "core/methods/guided/guided.h"

namespace bilateral {
namespace {

// Listing the nearest taps costs the square of their number. Larger windows are seldom run.
constexpr size_t kMostTapsToFold = 200;

int SquaredDistance(const Tap& a, const Tap& b) {
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

void Fold(const Tap& lost, std::vector<Tap>& kept) {
  int least = SquaredDistance(lost, kept.front());
  for (const Tap& tap : kept) least = std::min(least, SquaredDistance(lost, tap));
  const auto is_nearest = [&](const Tap& tap) { return SquaredDistance(lost, tap) == least; };
  const auto heirs = static_cast<double>(std::count_if(kept.begin(), kept.end(), is_nearest));
  for (Tap& tap : kept) {
    if (is_nearest(tap)) tap.weight += lost.weight * lost.Images() / (heirs * tap.Images());
  }
}

}  // namespace

Window WindowWithFoldedRim(const ChannelSpec& spec) {
  Window window(spec, /*whole=*/true);
  // In sigmas. The tests hold each to its PSNR on a mask of full contrast.
  const double reach = spec.ByQuality(2.0, 2.3, 3.4);
  const double lightest = window.centre_weight * std::exp(-Square(reach) / 2);
  std::vector<Tap>& taps = window.taps;
  const auto rim = std::find_if(taps.begin(), taps.end(),
                                [lightest](const Tap& tap) { return tap.weight < lightest; });
  // A sigma below one sample leaves too few taps for any to stand in for another, and the rim may
  // be all that reaches into a hole.
  const bool coarse = std::min(spec.spatial.sigma_x, spec.spatial.sigma_y) < 1;
  if (coarse || spec.invalid_value >= 0 || taps.size() > kMostTapsToFold) return window;

  const std::vector<Tap> lost(rim, taps.end());
  taps.erase(rim, taps.end());
  for (const Tap& tap : lost) Fold(tap, taps);
  window.radius = {};
  for (const Tap& tap : taps) {
    window.radius = {std::max(window.radius.width, tap.x), std::max(window.radius.height, tap.y)};
  }
  return window;
}

}  // namespace bilateral
