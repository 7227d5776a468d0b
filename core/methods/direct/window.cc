#include "core/methods/direct/window.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/base/arithmetic.h"
#include "core/methods/error_budget.h"

namespace bilateral {
namespace {

constexpr int kFrequencies = 17;  // along each axis

// What some taps make of cosines, for a grid of frequencies that starts at 0.
using Response = std::array<double, size_t{kFrequencies} * kFrequencies>;

class Spectrum {
 public:
  explicit Spectrum(const SpatialKernel& kernel)
      : across_(Cosines(kernel.RadiusX())), down_(Cosines(kernel.RadiusY())) {}

  void Add(const Tap& tap, double weight, Response& response) const {
    for (int v = 0; v < kFrequencies; ++v) {
      const double row = weight * tap.Images() * down_[tap.y * kFrequencies + v];
      for (int u = 0; u < kFrequencies; ++u) {
        response[v * kFrequencies + u] += row * across_[tap.x * kFrequencies + u];
      }
    }
  }

 private:
  // The rim of a window rings with a period of 2 pi / radius, and most in its first few lobes.
  static std::vector<double> Cosines(int radius) {
    constexpr double kLobes = 3;
    const double highest = std::min(kPi, kLobes * 2 * kPi / std::max(radius, 1));
    std::vector<double> cosines;
    for (int offset = 0; offset <= radius; ++offset) {
      for (int i = 0; i < kFrequencies; ++i) {
        cosines.push_back(std::cos(highest * offset * i / (kFrequencies - 1)));
      }
    }
    return cosines;
  }

  std::vector<double> across_;
  std::vector<double> down_;
};

// Stripes of two values are the hardest picture. An error e in their gain shifts a share e / 2 of
// the window from one value to the other, which changes Move() by 2 e d w / (1 + w)^2.
class StripeError {
 public:
  // At the worst contrast d, whose range weight is w.
  explicit StripeError(const ChannelSpec& spec) {
    TraceRangeKernel(spec, [&](int distance, double weight) {
      const double counts = 2 * distance * weight / Square(1 + weight);
      if (counts <= counts_per_gain_) return;
      counts_per_gain_ = counts;
      shelter_ = (1 - weight) / (1 + weight);
    });
  }

  // In counts, if `lost` goes and every kept tap gains `extra`.
  double operator()(const Response& whole, const Response& lost, const Response& kept,
                    double extra) const {
    // The root mean square of a square wave's first harmonic.
    const double harmonic = 2 * std::sqrt(2.0) / kPi;
    // The finest stripes err alike in every pixel, so rounding them may add a whole half level.
    // That leaves 0.31 of the 0.81 levels of `normal`, where the taps' budget is 1.5 times as much.
    constexpr double kFinestFactor = 1.5;
    double worst = 0;
    for (int i = 0; i < kFrequencies * kFrequencies; ++i) {
      const bool finest = std::max(i % kFrequencies, i / kFrequencies) == kFrequencies - 1;
      // Within a wide stripe, most of the window has the pixel's own value, which steadies it.
      const double steadiness = Square(1 + shelter_ * std::max(whole[i] / whole[0], 0.0));
      const double error = std::abs(extra * kept[i] - lost[i]) / whole[0];
      worst = std::max(worst, error * (finest ? kFinestFactor : harmonic) / steadiness);
    }
    return worst * counts_per_gain_;
  }

 private:
  double counts_per_gain_ = 0;
  double shelter_ = 0;
};

// On a square lattice of dots, a dot's only likes are the taps at multiples of the period. Returns
// the worst root mean square error, in counts, if `count` taps are kept and each gains `extra`.
double DotError(const ChannelSpec& spec, const std::vector<Tap>& taps, double centre_weight,
                size_t count, double extra) {
  // Wider lattices have too few dots to count.
  constexpr int kLongestPeriod = 8;
  double mass = centre_weight;
  for (const Tap& tap : taps) mass += tap.weight * tap.Images();
  double worst = 0;
  for (int period = 2; period <= kLongestPeriod; ++period) {
    double before = centre_weight;
    double after = centre_weight;
    for (size_t i = 0; i < taps.size(); ++i) {
      if (taps[i].x % period != 0 || taps[i].y % period != 0) continue;
      before += taps[i].weight * taps[i].Images();
      if (i < count) after += (taps[i].weight + extra) * taps[i].Images();
    }
    // Move() is steepest where the others weigh as much as the likes.
    const double distance = std::min<double>(spec.range.Reach(before / mass), spec.Peak());
    const double weight = spec.range(distance);
    const double error = Move(distance, weight * (mass - after) / after) -
                         Move(distance, weight * (mass - before) / before);
    worst = std::max(worst, std::abs(error) / period);
  }
  return worst;
}

void DropLightest(const ChannelSpec& spec, double centre_weight, std::vector<Tap>& taps) {
  // Beyond it, the window is another kernel, however little a narrow range kernel shows it.
  const double largest_share = spec.ByQuality(0.4, 0.18, 0.05);
  const ErrorBudget budget(spec);
  // A pixel whose only likenesses were dropped loses their pull, from up to about 1.5 sigmas away.
  const double farthest_pull = std::min<double>(1.5 * spec.range.Spread(), spec.Peak());
  const double share_allowed = std::min(budget.one_pixel / farthest_pull, largest_share);
  const StripeError stripe_error(spec);

  const Spectrum spectrum(spec.spatial);
  Response whole;
  whole.fill(centre_weight);
  Response kept{};  // with a weight of 1 for each tap
  Response lost{};
  for (const Tap& tap : taps) {
    spectrum.Add(tap, tap.weight, whole);
    spectrum.Add(tap, 1, kept);
  }
  std::vector<std::pair<size_t, double>> choices;  // the taps kept, and what each gains
  for (size_t count = taps.size(); count-- > 1;) {
    spectrum.Add(taps[count], taps[count].weight, lost);
    spectrum.Add(taps[count], -1, kept);
    if (lost[0] > share_allowed * whole[0]) break;
    // Taps of equal weight go together, which keeps the window symmetric.
    if (taps[count].weight == taps[count - 1].weight) continue;
    // Handing the weight on keeps the balance between a lone pixel and its neighbours.
    const double extra = lost[0] / kept[0];
    if (stripe_error(whole, lost, kept, extra) <= budget.taps) choices.emplace_back(count, extra);
  }
  for (; !choices.empty(); choices.pop_back()) {
    const auto [count, extra] = choices.back();
    if (DotError(spec, taps, centre_weight, count, extra) > budget.dots) continue;
    taps.resize(count);
    for (Tap& tap : taps) tap.weight += extra;
    return;
  }
}

}  // namespace

Window::Window(const ChannelSpec& spec, bool whole) : centre_weight(spec.spatial(0, 0)) {
  for (int y = 0; y <= spec.spatial.RadiusY(); ++y) {
    for (int x = y == 0 ? 1 : 0; x <= spec.spatial.RadiusX(); ++x) {
      const Tap tap = {x, y, spec.spatial(x, y)};
      if (tap.weight > 0) taps.push_back(tap);
    }
  }
  std::stable_sort(taps.begin(), taps.end(),
                   [](const Tap& a, const Tap& b) { return a.weight > b.weight; });
  if (!whole) DropLightest(spec, centre_weight, taps);
  for (const Tap& tap : taps) {
    radius = {std::max(radius.width, tap.x), std::max(radius.height, tap.y)};
  }
}

}  // namespace bilateral
