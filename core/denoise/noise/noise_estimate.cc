#include "core/denoise/noise/noise_estimate.h"

#include <algorithm>
#include <cmath>

#include "core/denoise/noise/spectrum_sum.h"
#include "core/denoise/scene/quantile.h"

namespace bilateral::denoise {
namespace {

constexpr int kBins = BrightnessAxis::kBins;

// Nearly every patch of noise alone has less than this many times the estimate.
constexpr float kAllNoise = 1.5F;

// The fewest patches that a spectrum is read from, if there are as many.
constexpr size_t kLeastForSpectrum = 32;

// The relative deviation of a patch's power, if it is all noise.
float Scatter(const Spectrum& spectrum) {
  return std::sqrt(2 * spectrum.GrainArea() / (kPatchSide * kPatchSide));
}

// Logistic approximation to the normal distribution's quantile.
float Deviations(float share) { return std::log(share / (1 - share)) / 1.7F; }

}  // namespace

void Estimate::FillGaps() {
  int last = -1;
  for (int k = 0; k < kBins; ++k) {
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

void NoiseEstimator::Select(const Readings& luma, const PatchKinds& kinds,
                            const BrightnessAxis& axis) {
  kinds_ = &kinds;
  bins_.Sort(luma, axis);
}

NoiseEstimator::NoiseEstimator(double white) : bins_(white) {
  chosen_.reserve(kMostPatches);
  noise_patches_.reserve(kMostPatches);
  values_.reserve(kMostPatches);
}

template <typename Test, typename Use>
void NoiseEstimator::ForEachBin(const Test& test, const Use& use) {
  const std::vector<int>& by_bin = bins_.ByBin();
  for (auto first = by_bin.begin(), end = first; first != by_bin.end(); first = end) {
    const int bin = bins_.BinOf(*first);
    end = std::find_if(first, by_bin.end(), [&](int i) { return bins_.BinOf(i) != bin; });
    for (const bool with_graphics : {false, true}) {
      // Black bars would speak for the picture's shadows.
      if (with_graphics && bins_.NearClipping(bin)) break;
      chosen_.clear();
      std::copy_if(first, end, std::back_inserter(chosen_), [&](int i) {
        return !Kind(i).blank && (with_graphics || !Kind(i).graphic) && test(i);
      });
      if (chosen_.size() < kinds_->LeastPatches()) continue;
      use(bin);
      break;
    }
  }
}

template <typename Key>
void NoiseEstimator::KeepLowest(float share, const Key& key) {
  const size_t zeros =
      std::count_if(chosen_.begin(), chosen_.end(), [&](int i) { return key(i) == 0; });
  const size_t count = std::max({static_cast<size_t>(share * static_cast<float>(chosen_.size())),
                                 zeros, kinds_->LeastPatches()});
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

Estimate NoiseEstimator::Ceiling(const Readings& readings, const NoiseTuning& tuning) {
  const auto power = [&](int i) { return readings[i].picture.Total(); };
  Estimate estimate;
  ForEachBin([](int /*index*/) { return true; },
             [&](int bin) {
               estimate.patches[bin] = static_cast<int>(chosen_.size());
               estimate.variance[bin] = tuning.ceiling_headroom * QuantileOfChosen(0.25F, power);
             });
  return estimate;
}

// One camera's noise has one spectrum. A bin that is both louder and coarser than the quietest
// holds texture.
void NoiseEstimator::DropTexture(const PerBin<SpectrumSum>& spectra, Estimate& estimate) const {
  // Three patches of noise reach this factor, in power or in coarseness, at about 3 deviations.
  constexpr float kBeyondChance = 2;
  int quietest = -1;
  for (int k = 0; k < kBins; ++k) {
    if (estimate.patches[k] == 0 || bins_.NearClipping(k)) continue;
    if (quietest < 0 || estimate.variance[k] < estimate.variance[quietest]) quietest = k;
  }
  for (int k = 0; quietest >= 0 && k < kBins; ++k) {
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

// The most that each bin's variance can be, going by the others.
PerBin<float> NoiseEstimator::Envelope(const Estimate& estimate, float growth, float span) const {
  PerBin<float> growths = {1};
  for (int i = 1; i < kBins; ++i) growths[i] = std::min(growths[i - 1] * growth, span);
  PerBin<float> most;
  most.fill(HUGE_VALF);
  for (int from = 0; from < kBins; ++from) {
    if (estimate.patches[from] == 0 || bins_.NearClipping(from)) continue;
    for (int to = 0; to < kBins; ++to) {
      most[to] = std::min(most[to], estimate.variance[from] * growths[std::abs(to - from)]);
    }
  }
  return most;
}

Estimate NoiseEstimator::InSpace(const Readings& readings, bool chroma, const NoiseTuning& tuning) {
  const auto power = [&](int i) { return readings[i].picture.Total(); };
  const auto could_be_flat = [&](int i) { return Kind(i).grainy && power(i) >= kLeastVariance; };
  Estimate estimate;
  PerBin<SpectrumSum> spectra;
  ForEachBin(could_be_flat, [&](int bin) {
    estimate.patches[bin] = static_cast<int>(chosen_.size());
    estimate.variance[bin] = QuantileOfChosen(tuning.flat_share, power);
    for (const int i : chosen_) {
      if (power(i) <= kAllNoise * estimate.variance[bin]) spectra[bin].Add(readings[i].picture);
    }
  });
  // A brightness that only texture has takes its noise from the others.
  DropTexture(spectra, estimate);
  const PerBin<float> most = Envelope(estimate, tuning.brightness_growth, tuning.brightness_span);
  for (int k = 0; k < kBins; ++k) {
    if (estimate.variance[k] > most[k]) estimate.patches[k] = 0;
  }
  estimate.FillGaps();

  SpectrumSum sum;
  values_.clear();
  for (int i = 0; i < kinds_->Count(); ++i) {
    const float variance = estimate.variance[bins_.BinOf(i)];
    if (!Kind(i).ShowsScene() || !could_be_flat(i) || variance == 0) continue;
    if (!bins_.NearClipping(bins_.BinOf(i))) values_.push_back(power(i) / variance);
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
  estimate.white_share = std::min(Whiteness(sum.Rise(1)) / kept, 1.0F);
  return estimate;
}

Estimate NoiseEstimator::InTime(const Readings& readings, const NoiseTuning& tuning) {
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
  noise_patches_.clear();
  PerBin<float> least{};
  PerBin<SpectrumSum> spectra;
  // Where one side of a patch is at rest and the other is not, its mean is the brightness of
  // neither.
  const auto counts = [&](int i) {
    return noise(i) >= kLeastVariance && readings[i].residual.evenness > kLeastEvenness / 2;
  };
  ForEachBin(counts, [&](int bin) {
    KeepLowest(tuning.flattest_share, texture);
    estimate.patches[bin] = static_cast<int>(chosen_.size());
    const auto moved = static_cast<float>(std::count_if(chosen_.begin(), chosen_.end(),
                                                        [&](int i) { return readings[i].moved; })) /
                       static_cast<float>(chosen_.size());
    const float share =
        tuning.residual_share + moved * (tuning.moved_residual_share - tuning.residual_share);
    estimate.variance[bin] = QuantileOfChosen(share, noise);
    least[bin] = QuantileOfChosen(share, surely_noise);
    for (const int i : chosen_) {
      if (noise(i) > kAllNoise * estimate.variance[bin] || Kind(i).graphic) continue;
      spectra[bin].Add(readings[i].residual);
      noise_patches_.push_back(i);
    }
  });
  DropTexture(spectra, estimate);
  noise_patches_.erase(std::remove_if(noise_patches_.begin(), noise_patches_.end(),
                                      [&](int i) { return estimate.texture[bins_.BinOf(i)]; }),
                       noise_patches_.end());
  // Water and leaves can change without seeming to move. The flattest patches give the spectrum,
  // and a bin that is coarser than that has such change on top of its noise.
  SpectrumSum sum;
  chosen_ = noise_patches_;
  if (chosen_.size() > kLeastForSpectrum) {
    KeepLowest(
        std::max(tuning.flattest_share,
                 static_cast<float>(kLeastForSpectrum) / static_cast<float>(chosen_.size())),
        [&](int i) { return readings[i].predicted.Total() / estimate.variance[bins_.BinOf(i)]; });
    noise_patches_ = chosen_;
  }
  for (const int i : noise_patches_) sum.Add(readings[i].residual);
  for (int k = 0; k < kBins; ++k) {
    if (estimate.patches[k] == 0 || std::isinf(spectra[k].Coarseness())) continue;
    const float share = std::min((1 + sum.Coarseness()) / (1 + spectra[k].Coarseness()), 1.0F);
    estimate.variance[k] *= share;
    least[k] *= share;
  }
  // Streaks along rows double their rise with each band.
  estimate.spectrum = sum.Result(std::max(sum.Rise(1), 2.0F));

  // No noise is bluer than white. What the finest band has beyond that is aliasing.
  const float blue = 1 / (1 + (1 / std::min(sum.Rise(1), 1.0F) - 1) * Spectrum{}.shares[0]);
  // What aliasing could explain is believed only up to the quietest bin's noise.
  const PerBin<float> most = Envelope(estimate, 1, 1);
  // Less than a bin's share of the patches may all lie on one moving thing, so they cannot set a
  // bin apart from the others.
  const PerBin<float> plausible =
      Envelope(estimate, tuning.brightness_growth, tuning.brightness_span);
  for (int k = 0; k < kBins; ++k) {
    float& variance = estimate.variance[k];
    variance = std::max(least[k], std::min(variance, most[k])) * blue;
    if (estimate.patches[k] * kBins < kinds_->Count()) variance = std::min(variance, plausible[k]);
  }
  return estimate;
}

}  // namespace bilateral::denoise
