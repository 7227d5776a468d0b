#include "core/denoise/places.h"

#include <algorithm>
#include <numeric>

#include "core/denoise/quantile.h"

namespace bilateral::denoise {
namespace {

constexpr int kKnots = BrightnessAxis::kKnots;
// The fewest whose median survives one stray patch.
constexpr size_t kLeastPatches = 3;

// Gaussian noise has a density of sqrt(2 / pi) = 0.80, and streaks that double one direction's
// deviation 0.75. Lines, text and edges are sparse, and a checkerboard is denser than any noise.
constexpr float kLeastDensity = 0.69F;
constexpr float kMostDensity = 0.9F;
// Noise of this deviation, in levels, spans the whole range within 2.5 deviations.
constexpr float kMostNoise = 50;

bool LooksLikeNoise(const BandPower& power) {
  return power.evenness > kLeastEvenness && power.density > kLeastDensity &&
         power.density < kMostDensity;
}

}  // namespace

Places::Places(double units_per_level) : units_per_level_(static_cast<float>(units_per_level)) {
  places_.reserve(kMostPatches);
  by_knot_.reserve(kMostPatches);
  quiet_.reserve(kMostPatches);
  powers_.reserve(kMostPatches);
}

// Many patches of one and the same value, far quieter than the picture.
void Places::MarkGraphics(const Readings& luma) {
  constexpr float kQuieter = 25;  // a fifth of the deviation
  // In levels: what rounding and a codec leave on a flat colour.
  constexpr float kMostTrace = 1.25F;
  constexpr size_t kOneIn = 25;
  quiet_.clear();
  for (size_t i = 0; i < luma.size(); ++i) {
    if (!places_[i].blank) quiet_.push_back(static_cast<int>(i));
  }
  if (quiet_.empty()) return;
  const auto power = [&](int i) { return luma[i].picture.Total(); };
  const auto mean = [&](int i) { return luma[i].picture.mean; };
  powers_.clear();
  for (const int i : quiet_) powers_.push_back(power(i));
  // Upright video in a wide frame is two thirds bars.
  const float quiet =
      std::min<float>(Quantile(powers_, 0.85F) / kQuieter, Square(kMostTrace * units_per_level_));
  quiet_.erase(
      std::remove_if(quiet_.begin(), quiet_.end(), [&](int i) { return power(i) > quiet; }),
      quiet_.end());
  std::sort(quiet_.begin(), quiet_.end(), [&](int a, int b) { return mean(a) < mean(b); });
  const size_t many = std::max(luma.size() / kOneIn, kLeastPatches);
  for (size_t first = 0; first + many <= quiet_.size(); ++first) {
    // White noise moves a patch's mean by a sixteenth of its deviation.
    const float spread = mean(quiet_[first + many - 1]) - mean(quiet_[first]);
    if (Square(4 * spread) > power(quiet_[first])) continue;
    for (size_t i = first; i < first + many; ++i) places_[quiet_[i]].graphic = true;
  }
}

void Places::Classify(const Readings& luma, const BrightnessAxis& axis) {
  axis_ = axis;
  places_.resize(luma.size());
  by_knot_.resize(luma.size());
  PerKnot<int> next{};
  for (size_t i = 0; i < luma.size(); ++i) {
    const BandPower& power = luma[i].picture;
    Place& place = places_[i];
    place = {axis.Knot(power.mean)};
    place.blank = !luma[i].usable || power.Total() < kLeastVariance || power.evenness == 0;
    place.grainy = LooksLikeNoise(power) && power.Total() < Square(kMostNoise * units_per_level_);
    if (place.knot + 1 < kKnots) ++next[place.knot + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (size_t i = 0; i < luma.size(); ++i) by_knot_[next[places_[i].knot]++] = static_cast<int>(i);
  MarkGraphics(luma);
}

size_t Places::LeastPatches() const { return std::min(places_.size(), kLeastPatches); }

// Clipping takes noise away, so these knots say nothing of the others. Video's black is 16 and its
// white 235.
bool Places::NearClipping(int knot) const {
  constexpr float kDarkest = 32;
  constexpr float kBrightest = 224;
  const float level = (static_cast<float>(knot) + 0.5F) * static_cast<float>(1 << axis_.knot_bits) /
                      units_per_level_;
  return level < kDarkest || level > kBrightest;
}

}  // namespace bilateral::denoise
