#include "core/denoise/noise_estimate.h"

#include <algorithm>
#include <cmath>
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
// A quarter has 48 coefficients, or about 20 independent ones in blotchy noise, so its power is
// within a third of the mean. This is two such deviations below.
constexpr float kLeastEvenness = 0.4F;
// Noise of this deviation, in levels, spans the whole range within 2.5 deviations.
constexpr float kMostNoise = 50;
// Rounding to whole working units leaves a twelfth; less is no noise at all.
constexpr float kLeastVariance = 1.0F / 12;

// Nearly every patch of noise alone has less than this many times the estimate.
constexpr float kAllNoise = 1.5F;

bool LooksLikeNoise(const BandPower& power) {
  return power.evenness > kLeastEvenness && power.density > kLeastDensity &&
         power.density < kMostDensity;
}

// The relative deviation of a patch's power, if it is all noise.
float Scatter(const Spectrum& spectrum) {
  return std::sqrt(2 * spectrum.GrainArea() / (kPatchSide * kPatchSide));
}

// Logistic approximation to the normal distribution's quantile.
float Deviations(float share) { return std::log(share / (1 - share)) / 1.7F; }

// Noise is white, or else blurred by demosaicing. A spectrum in between is white noise on texture.
// Returns how far a first rise is believed to be the noise's own, from 0 to 1.
float Blotchiness(float rise) {
  // Bilinear demosaicing makes noise rise by about 4, and a camera that sharpens by 3.
  constexpr float kUnlikely = 2.25F;
  constexpr float kLikely = 3;
  return std::clamp((rise - kUnlikely) / (kLikely - kUnlikely), 0.0F, 1.0F);
}

// Takes texture out of a spectrum. Returns the share of the variance that remains.
float DiscountTexture(Spectrum& spectrum) {
  constexpr float kTextureRise = 4;  // a picture has the same power in every octave
  const float belief = Blotchiness(spectrum.Rise(1));
  float white =
      spectrum.shares[0] * std::max((kTextureRise - spectrum.Rise(1)) / (kTextureRise - 1), 0.0F);
  float total = 0;
  for (float& share : spectrum.shares) {
    share = belief * share + (1 - belief) * white;
    total += share;
    white /= 4;
  }
  for (float& share : spectrum.shares) share /= total;
  return total;
}

}  // namespace

class SpectrumSum {
 public:
  void Add(const BandPower& power) {
    for (int i = 0; i < kMeasuredBands; ++i) sums_[i] += power.bands[i] / power.Total();
  }

  void Add(const SpectrumSum& other) {
    for (int i = 0; i < kMeasuredBands; ++i) sums_[i] += other.sums_[i];
  }

  // The coarser bands' power over the finest's.
  float Coarseness() const { return sums_[0] > 0 ? (sums_[1] + sums_[2]) / sums_[0] : HUGE_VALF; }

  // See Spectrum::Rise(). The bounds are those of a picture sharpened, and enlarged bilinearly.
  float Rise(int band) const {
    return sums_[band - 1] > 0 ? std::clamp(4 * sums_[band] / sums_[band - 1], 0.25F, 16.0F) : 1;
  }

  std::optional<Spectrum> Result(float most_last_rise) const {
    if (!(sums_[0] > 0)) return std::nullopt;
    const float first = std::max(Rise(1), 1.0F);
    Spectrum spectrum;
    spectrum.shares = {1, first / 4, first * std::clamp(Rise(2), 1.0F, most_last_rise) / 16};
    const float total = std::accumulate(spectrum.shares.begin(), spectrum.shares.end(), 0.0F);
    for (float& share : spectrum.shares) share /= total;
    return spectrum;
  }

 private:
  std::array<float, kMeasuredBands> sums_{};
};

void Estimate::FillGaps() {
  int last = -1;
  for (int k = 0; k < kKnots; ++k) {
    if (patches[k] == 0) continue;
    for (int gap = last + 1; gap < k; ++gap) {
      const float along = static_cast<float>(gap - last) / static_cast<float>(k - last);
      variance[gap] = last < 0 ? variance[k]
                               : std::pow(variance[last], 1 - along) * std::pow(variance[k], along);
    }
    last = k;
  }
  if (last >= 0) std::fill(variance.begin() + last, variance.end(), variance[last]);
}

NoiseEstimator::NoiseEstimator(double units_per_level)
    : units_per_level_(static_cast<float>(units_per_level)) {
  places_.reserve(kMostPatches);
  by_knot_.reserve(kMostPatches);
  chosen_.reserve(kMostPatches);
  values_.reserve(kMostPatches);
}

// Many patches of one and the same value, far quieter than the picture.
void NoiseEstimator::MarkGraphics(const Readings& luma) {
  constexpr float kQuieter = 25;  // a fifth of the deviation
  constexpr float kMostTrace =
      1.25F;  // in levels: what rounding and a codec leave on a flat colour
  constexpr size_t kOneIn = 25;
  chosen_.clear();
  for (size_t i = 0; i < luma.size(); ++i) {
    if (!places_[i].blank) chosen_.push_back(static_cast<int>(i));
  }
  if (chosen_.empty()) return;
  const auto power = [&](int i) { return luma[i].picture.Total(); };
  const auto mean = [&](int i) { return luma[i].picture.mean; };
  // Upright video in a wide frame is two thirds bars.
  const float quiet = std::min<float>(QuantileOfChosen(0.85F, power) / kQuieter,
                                      Square(kMostTrace * units_per_level_));
  chosen_.erase(
      std::remove_if(chosen_.begin(), chosen_.end(), [&](int i) { return power(i) > quiet; }),
      chosen_.end());
  std::sort(chosen_.begin(), chosen_.end(), [&](int a, int b) { return mean(a) < mean(b); });
  const size_t many = std::max(luma.size() / kOneIn, kLeastPatches);
  for (size_t first = 0; first + many <= chosen_.size(); ++first) {
    // White noise moves a patch's mean by a sixteenth of its deviation.
    const float spread = mean(chosen_[first + many - 1]) - mean(chosen_[first]);
    if (Square(4 * spread) > power(chosen_[first])) continue;
    for (size_t i = first; i < first + many; ++i) places_[chosen_[i]].graphic = true;
  }
}

void NoiseEstimator::Classify(const Readings& luma, const BrightnessAxis& axis) {
  axis_ = axis;
  least_patches_ = std::min(luma.size(), kLeastPatches);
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

template <typename Test, typename Use>
void NoiseEstimator::ForEachKnot(const Test& test, const Use& use) {
  for (auto first = by_knot_.begin(), end = first; first != by_knot_.end(); first = end) {
    const int knot = places_[*first].knot;
    end = std::find_if(first, by_knot_.end(), [&](int i) { return places_[i].knot != knot; });
    for (const bool with_graphics : {false, true}) {
      // Black bars would speak for the picture's shadows.
      if (with_graphics && NearClipping(knot)) break;
      chosen_.clear();
      std::copy_if(first, end, std::back_inserter(chosen_), [&](int i) {
        return !places_[i].blank && (with_graphics || !places_[i].graphic) && test(i);
      });
      if (chosen_.size() < least_patches_) continue;
      use(knot);
      break;
    }
  }
}

template <typename Key>
void NoiseEstimator::KeepLowest(float share, const Key& key) {
  const size_t zeros =
      std::count_if(chosen_.begin(), chosen_.end(), [&](int i) { return key(i) == 0; });
  const size_t count = std::max(
      {static_cast<size_t>(share * static_cast<float>(chosen_.size())), zeros, least_patches_});
  std::nth_element(chosen_.begin(), chosen_.begin() + static_cast<ptrdiff_t>(count - 1),
                   chosen_.end(), [&](int a, int b) { return key(a) < key(b); });
  chosen_.resize(count);
}

template <typename Key>
float NoiseEstimator::QuantileOfChosen(float share, const Key& key) {
  values_.clear();
  for (const int i : chosen_) values_.push_back(key(i));
  return Quantile(values_, share);
}

Estimate NoiseEstimator::Ceiling(const Readings& readings, const Tuning& tuning) {
  const auto power = [&](int i) { return readings[i].picture.Total(); };
  Estimate estimate;
  ForEachKnot([](int /*index*/) { return true; },
              [&](int knot) {
                estimate.patches[knot] = static_cast<int>(chosen_.size());
                estimate.variance[knot] = tuning.ceiling_headroom * QuantileOfChosen(0.25F, power);
              });
  return estimate;
}

// Clipping takes noise away, so these knots say nothing of the others. Video's black is 16 and its
// white 235.
bool NoiseEstimator::NearClipping(int knot) const {
  constexpr float kDarkest = 32;
  constexpr float kBrightest = 224;
  const float level = (static_cast<float>(knot) + 0.5F) * static_cast<float>(1 << axis_.knot_bits) /
                      units_per_level_;
  return level < kDarkest || level > kBrightest;
}

// One camera's noise has one spectrum. A knot that is both louder and coarser than the quietest
// holds texture.
void NoiseEstimator::DropTexture(const PerKnot<SpectrumSum>& spectra, Estimate& estimate) const {
  // Three patches of noise reach this factor, in power or in coarseness, at about 3 deviations.
  constexpr float kBeyondChance = 2;
  int quietest = -1;
  for (int k = 0; k < kKnots; ++k) {
    if (estimate.patches[k] == 0 || NearClipping(k)) continue;
    if (quietest < 0 || estimate.variance[k] < estimate.variance[quietest]) quietest = k;
  }
  for (int k = 0; quietest >= 0 && k < kKnots; ++k) {
    const float coarseness = std::max(spectra[quietest].Coarseness(), 1 / Spectrum{}.shares[0] - 1);
    const float louder = estimate.variance[k] / estimate.variance[quietest];
    const float coarser = spectra[k].Coarseness() / coarseness;
    // Twice the evidence from the one halves what is asked of the other.
    const float asked =
        louder > kBeyondChance * kBeyondChance ? std::sqrt(kBeyondChance) : kBeyondChance;
    if (louder > kBeyondChance && coarser > asked) {
      estimate.patches[k] = 0;
      estimate.texture[k] = true;
    }
  }
}

// The most that each knot's variance can be, going by the others.
PerKnot<float> NoiseEstimator::Envelope(const Estimate& estimate, float growth, float span) const {
  PerKnot<float> growths = {1};
  for (int i = 1; i < kKnots; ++i) growths[i] = std::min(growths[i - 1] * growth, span);
  PerKnot<float> most;
  most.fill(HUGE_VALF);
  for (int from = 0; from < kKnots; ++from) {
    if (estimate.patches[from] == 0 || NearClipping(from)) continue;
    for (int to = 0; to < kKnots; ++to) {
      most[to] = std::min(most[to], estimate.variance[from] * growths[std::abs(to - from)]);
    }
  }
  return most;
}

Estimate NoiseEstimator::InSpace(const Readings& readings, bool chroma, const Tuning& tuning) {
  const auto power = [&](int i) { return readings[i].picture.Total(); };
  const auto could_be_flat = [&](int i) { return places_[i].grainy && power(i) >= kLeastVariance; };
  Estimate estimate;
  PerKnot<SpectrumSum> spectra;
  ForEachKnot(could_be_flat, [&](int knot) {
    estimate.patches[knot] = static_cast<int>(chosen_.size());
    estimate.variance[knot] = QuantileOfChosen(tuning.flat_share, power);
    for (const int i : chosen_) {
      if (power(i) <= kAllNoise * estimate.variance[knot]) spectra[knot].Add(readings[i].picture);
    }
  });
  // A brightness that only texture has takes its noise from the others.
  DropTexture(spectra, estimate);
  const PerKnot<float> most = Envelope(estimate, tuning.brightness_growth, tuning.brightness_span);
  for (int k = 0; k < kKnots; ++k) {
    if (estimate.variance[k] > most[k]) estimate.patches[k] = 0;
  }
  estimate.FillGaps();

  SpectrumSum sum;
  values_.clear();
  for (int i = 0; i < static_cast<int>(places_.size()); ++i) {
    const float variance = estimate.variance[places_[i].knot];
    if (!places_[i].ShowsScene() || !could_be_flat(i) || variance == 0) continue;
    if (!NearClipping(places_[i].knot)) values_.push_back(power(i) / variance);
    if (power(i) <= kAllNoise * variance) sum.Add(readings[i].picture);
  }

  // See Spectrum::Band(). Cameras blur colour over several scales.
  constexpr float kLumaRisePower = 0.6F;
  constexpr float kChromaRisePower = 0.85F;
  const float plausible =
      std::max(std::pow(sum.Rise(1), chroma ? kChromaRisePower : kLumaRisePower), 1.0F);
  estimate.spectrum = sum.Result(plausible);
  const float scatter = Scatter(estimate.spectrum.value_or(Spectrum{}));
  const float too_steep = std::max(sum.Rise(2) / plausible, 1.0F);

  // Noise is a floor that many patches lie on. Texture alone thins out toward its quietest patch.
  constexpr float kLow = 0.04F;
  constexpr float kHigh = 0.25F;
  const float spread = values_.empty() ? 1 : Quantile(values_, kHigh) / Quantile(values_, kLow);
  const float too_wide =
      chroma
          ? 1
          : std::max(spread / std::exp(2 * scatter * (Deviations(kHigh) - Deviations(kLow))), 1.0F);
  const float correction = std::exp(-scatter * Deviations(tuning.flat_share)) /
                           (std::pow(too_steep, tuning.texture_caution * Blotchiness(sum.Rise(1))) *
                            std::pow(too_wide, tuning.scatter_caution));
  const float kept = estimate.spectrum ? DiscountTexture(*estimate.spectrum) : 1;
  for (float& variance : estimate.variance) variance *= correction * kept;
  return estimate;
}

Estimate NoiseEstimator::InTime(const Readings& readings, const Tuning& tuning) {
  const auto noise = [&](int i) {
    return readings[i].residual.Total() / (1 + readings[i].history_noise);
  };
  // Motion that was not followed shows least where the picture is flattest. Judging that by the
  // history keeps the choice apart from this picture's noise. What stood still counts whatever its
  // texture, where cameras leave more noise.
  const auto texture = [&](int i) { return readings[i].moved ? readings[i].predicted.Total() : 0; };
  const auto surely_noise = [&](int i) {
    const float moving =
        readings[i].moved ? std::max(readings[i].picture.Total() - noise(i), 0.0F) : 0;
    return noise(i) - tuning.aliasing * moving;
  };
  Estimate estimate;
  PerKnot<float> least{};
  PerKnot<SpectrumSum> spectra;
  // Where one side of a patch is at rest and the other is not, its mean is the brightness of
  // neither.
  const auto counts = [&](int i) {
    return noise(i) >= kLeastVariance && readings[i].residual.evenness > kLeastEvenness / 2;
  };
  ForEachKnot(counts, [&](int knot) {
    KeepLowest(tuning.flattest_share, texture);
    estimate.patches[knot] = static_cast<int>(chosen_.size());
    estimate.variance[knot] = QuantileOfChosen(tuning.residual_share, noise);
    least[knot] = QuantileOfChosen(tuning.residual_share, surely_noise);
    for (const int i : chosen_) {
      if (noise(i) <= kAllNoise * estimate.variance[knot] && !places_[i].graphic)
        spectra[knot].Add(readings[i].residual);
    }
  });
  DropTexture(spectra, estimate);
  SpectrumSum sum;
  for (int k = 0; k < kKnots; ++k) {
    if (estimate.patches[k] > 0) sum.Add(spectra[k]);
  }
  // Streaks along rows double their rise with each band.
  estimate.spectrum = sum.Result(std::max(sum.Rise(1), 2.0F));

  // No noise is bluer than white. What the finest band has beyond that is aliasing.
  const float blue = 1 / (1 + (1 / std::min(sum.Rise(1), 1.0F) - 1) * Spectrum{}.shares[0]);
  // What aliasing could explain is believed only up to the quietest knot's noise.
  const PerKnot<float> most = Envelope(estimate, 1, 1);
  // Less than a knot's share of the patches may all lie on one moving thing, so they cannot set a
  // knot apart from the others.
  const PerKnot<float> plausible =
      Envelope(estimate, tuning.brightness_growth, tuning.brightness_span);
  for (int k = 0; k < kKnots; ++k) {
    float& variance = estimate.variance[k];
    variance = std::max(least[k], std::min(variance, most[k])) * blue;
    if (estimate.patches[k] * kKnots < static_cast<int>(places_.size()))
      variance = std::min(variance, plausible[k]);
  }
  return estimate;
}

}  // namespace bilateral::denoise
