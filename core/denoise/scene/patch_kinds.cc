#include "core/denoise/scene/patch_kinds.h"

#include <algorithm>

#include "core/denoise/scene/quantile.h"

namespace bilateral::denoise {
namespace {

// The fewest whose median survives one stray patch.
constexpr size_t kLeastPatches = 3;

// Gaussian noise has a density of sqrt(2 / pi) = 0.80, and streaks that double one direction's
// deviation 0.75. Lines, text and edges are sparse, and a checkerboard is denser than any noise.
constexpr float kLeastDensity = 0.69F;
constexpr float kMostDensity = 0.9F;
// Noise of this deviation, in levels, spans the whole range within 2.5 deviations.
constexpr float kMostNoise = 50;

bool ResemblesNoise(const BandPower& power) {
  return power.evenness > kLeastEvenness && power.density > kLeastDensity &&
         power.density < kMostDensity;
}

}  // namespace

PatchKinds::PatchKinds(double units_per_level)
    : units_per_level_(static_cast<float>(units_per_level)) {
  kinds_.reserve(kMostPatches);

  quiet_.reserve(kMostPatches);
  powers_.reserve(kMostPatches);
}

// Many patches of one and the same value, far quieter than the picture.
void PatchKinds::MarkGraphics(const Readings& luma) {
  constexpr float kQuieter = 25;  // a fifth of the deviation
  // In levels: what rounding and a codec leave on a flat colour.
  constexpr float kMostTrace = 1.25F;
  constexpr size_t kOneIn = 25;
  quiet_.clear();
  for (size_t i = 0; i < luma.size(); ++i) {
    if (!kinds_[i].blank) quiet_.push_back(static_cast<int>(i));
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
    for (size_t i = first; i < first + many; ++i) kinds_[quiet_[i]].graphic = true;
  }
}

void PatchKinds::Classify(const Readings& luma) {
  kinds_.resize(luma.size());
  for (size_t i = 0; i < luma.size(); ++i) {
    const BandPower& power = luma[i].picture;
    PatchKind& kind = kinds_[i] = {};
    kind.blank = !luma[i].usable || power.Total() < kLeastVariance || power.evenness == 0;
    kind.grainy = ResemblesNoise(power) && power.Total() < Square(kMostNoise * units_per_level_);
  }
  MarkGraphics(luma);
}

size_t PatchKinds::LeastPatches() const { return std::min(kinds_.size(), kLeastPatches); }

}  // namespace bilateral::denoise
