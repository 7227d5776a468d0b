#include "core/methods/direct/window.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/base/arithmetic.h"
#include "core/methods/error_model.h"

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
// the window from one value to the other.
class StripeError {
 public:
  explicit StripeError(const ErrorModel& model)
      : counts_per_gain_(model.offset_per_share / 2),
        shelter_((1 - model.worst_weight) / (1 + model.worst_weight)) {}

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
  double counts_per_gain_;
  double shelter_;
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
    // Offset() is steepest where the others weigh as much as the likes.
    const double distance = std::min<double>(spec.range.Reach(before / mass), spec.Peak());
    const double weight = spec.range(distance);
    const double error = Offset(distance, weight * (mass - after) / after) -
                         Offset(distance, weight * (mass - before) / before);
    worst = std::max(worst, std::abs(error) / period);
  }
  return worst;
}

void DropLightest(const ChannelSpec& spec, double centre_weight, std::vector<Tap>& taps) {
  // Beyond it, the window is another kernel, however little a narrow range kernel shows it.
  const double largest_share = spec.ByQuality(0.4, 0.18, 0.05);
  const ErrorModel model(spec);
  // A pixel whose only likenesses were dropped loses their weighted difference, from up to
  // about 1.5 sigmas away.
  const double farthest_offset = std::min<double>(1.5 * spec.range.Spread(), spec.Peak());
  const double share_allowed = std::min(model.window_pixel / farthest_offset, largest_share);
  const StripeError stripe_error(model);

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
    if (stripe_error(whole, lost, kept, extra) <= model.taps) choices.emplace_back(count, extra);
  }
  for (; !choices.empty(); choices.pop_back()) {
    const auto [count, extra] = choices.back();
    if (DotError(spec, taps, centre_weight, count, extra) > model.dots) continue;
    taps.resize(count);
    for (Tap& tap : taps) tap.weight += extra;
    return;
  }
}

// A guide puts no limit on how far the samples differ, so here each lost weight goes to the nearest
// taps, whose samples are the most alike.
void FoldRim(const ChannelSpec& spec, double centre_weight, std::vector<Tap>& taps) {
  // Listing the nearest taps costs the square of their number. Larger windows are seldom run.
  constexpr size_t kMostTaps = 200;
  // A sigma below one sample leaves too few taps for any to stand in for another, and the rim may
  // be all that reaches into a hole.
  const bool coarse = std::min(spec.spatial.sigma_x, spec.spatial.sigma_y) < 1;
  if (coarse || spec.invalid_value >= 0 || taps.size() > kMostTaps) return;

  // In sigmas. The tests hold each to its PSNR on a mask of full contrast.
  const double reach = spec.ByQuality(2.0, 2.3, 3.4);
  const double lightest = centre_weight * std::exp(-Square(reach) / 2);
  const auto end = std::find_if(taps.begin(), taps.end(),
                                [lightest](const Tap& tap) { return tap.weight < lightest; });
  const std::vector<Tap> rim(end, taps.end());
  taps.erase(end, taps.end());
  for (const Tap& lost : rim) {
    const auto distance = [&](const Tap& tap) {
      return Square(tap.x - lost.x) + Square(tap.y - lost.y);
    };
    double least = HUGE_VAL;
    for (const Tap& tap : taps) least = std::min(least, distance(tap));
    const auto is_nearest = [&](const Tap& tap) { return distance(tap) == least; };
    const auto heirs = static_cast<double>(std::count_if(taps.begin(), taps.end(), is_nearest));
    for (Tap& tap : taps) {
      if (is_nearest(tap)) tap.weight += lost.weight * lost.Images() / (heirs * tap.Images());
    }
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
  if (!whole) (spec.Guided() ? FoldRim : DropLightest)(spec, centre_weight, taps);
  for (const Tap& tap : taps) {
    radius = {std::max(radius.width, tap.x), std::max(radius.height, tap.y)};
  }
}

}  // namespace bilateral
