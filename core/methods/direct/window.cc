#include "core/methods/direct/window.h"

#include <algorithm>
#include <cmath>

namespace bilateral {

Window::Window(const ChannelSpec& spec, bool whole) : centre_weight(spec.spatial(0, 0)) {
  double mass = centre_weight;
  for (int y = 0; y <= spec.spatial.RadiusY(); ++y) {
    for (int x = y == 0 ? 1 : 0; x <= spec.spatial.RadiusX(); ++x) {
      const Tap tap = {x, y, spec.spatial(x, y)};
      if (tap.weight > 0) taps.push_back(tap);
      mass += tap.weight * tap.Images();
    }
  }
  std::stable_sort(taps.begin(), taps.end(),
                   [](const Tap& a, const Tap& b) { return a.weight > b.weight; });

  // Dropping a share of the mass moves a pixel by about that share of the range sigma.
  const double levels = std::clamp(spec.range.Spread() / spec.CountsPerLevel(), 10.0, 255.0);
  // Toward a plain blur, no contrast is held back any more, and the error grows faster.
  const double pull = levels * std::sqrt(std::max(levels / 50, 1.0));
  double allowance = whole ? 0 : mass * spec.ByQuality(5.0, 1.5, 0.3) / pull;
  while (!taps.empty()) {
    // Taps of equal weight go together, which keeps the window symmetric.
    auto first = taps.end();
    for (; first != taps.begin() && first[-1].weight == taps.back().weight; --first) {
      allowance -= first[-1].weight * first[-1].Images();
    }
    if (allowance < 0 || first == taps.begin()) break;
    taps.erase(first, taps.end());
  }
  for (const Tap& tap : taps) {
    radius = {std::max(radius.width, tap.x), std::max(radius.height, tap.y)};
  }
}

}  // namespace bilateral
