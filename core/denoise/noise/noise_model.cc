#include "core/denoise/noise/noise_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/denoise/scene/quantile.h"

namespace bilateral::denoise {
namespace {

constexpr int kBins = BrightnessAxis::kBins;

// A variance is the mean of about this many pictures' estimates: a quarter of a second.
constexpr float kMemory = 8;
// An estimate this far off, in variance, means that the camera's gain has changed, or that a key
// frame has renewed frozen grain. The scatter of one estimate is a tenth of that.
constexpr float kJump = 1.7F;
// Frozen grain is remembered for about this many pictures: two key frames, two seconds apart.
constexpr float kFrozenMemory = 120;

// A sensor's noise is in every colour. A codec turns that of U and V into flat blocks with steps
// between them, which most patches miss. Steps rise by 4 with each band.
void RaiseToLuma(const NoiseProfile& luma, const NoiseTuning& tuning, NoiseProfile& chroma) {
  // From white noise, which no camera gives, to that of demosaicing alone.
  const float blotchy = std::clamp((luma.spectrum.Rise(1) - 1.5F) / 1.5F, 0.0F, 1.0F);
  float own = 0;
  float added = 0;
  for (int k = 0; k < kBins; ++k) {
    const float lacking =
        std::max(tuning.chroma_floor * blotchy * luma.variance[k] - chroma.variance[k], 0.0F);
    own += chroma.variance[k];
    added += lacking;
    chroma.variance[k] += lacking;
  }
  if (added == 0) return;
  for (float& share : chroma.spectrum.shares)
    share = (own * share + added / kMeasuredBands) / (own + added);
}

// A bin without patches comes down as far as those around it. If a quarter of the picture has
// become much quieter, the camera's gain has dropped, also where texture hides it.
void LowerTo(const Estimate& ceiling, NoiseProfile& noise) {
  Estimate factors = ceiling;
  for (int k = 0; k < kBins; ++k) {
    factors.variance[k] = noise.variance[k] > ceiling.variance[k] && ceiling.patches[k] > 0
                              ? ceiling.variance[k] / noise.variance[k]
                              : 1;
  }
  factors.FillGaps();
  const int patches = std::accumulate(ceiling.patches.begin(), ceiling.patches.end(), 0);
  int fallen = 0;
  float fall = 0;
  for (int k = 0; k < kBins; ++k) {
    if (factors.variance[k] * kJump > 1) continue;
    fallen += ceiling.patches[k];
    fall += static_cast<float>(ceiling.patches[k]) * factors.variance[k];
  }
  const float all = 4 * fallen > patches ? fall / static_cast<float>(fallen) : 1;
  for (int k = 0; k < kBins; ++k) noise.variance[k] *= std::min(factors.variance[k], all);
}

int BinBitsFor(double span) {
  constexpr int kLeastBits = 4;  // the noise map's own table has 16 entries for each bin
  return std::max(static_cast<int>(std::ceil(std::log2(std::max(span, 1.0) / kBins))), kLeastBits);
}

}  // namespace

NoiseModel::NoiseModel(const ColourFrame& frame, SimdTarget target)
    : count_(frame.Colours()),
      may_be_sensor_(frame.MayBeSensor()),
      axis_{frame.Black(), BinBitsFor(255 * frame.UnitsPerLevel())},
      estimator_(255 * frame.UnitsPerLevel()),
      spectrum_reader_(target) {
  values_.reserve(kMostPatches);
  Forget();
}

void NoiseModel::Forget() {
  if (may_be_sensor_) axis_.bin_bits = BinBitsFor(0);
  colours_ = {};
  profiles_ = {};
  has_compared_ = false;
}

// The bins only ever spread, to the brightest patch so far.
void NoiseModel::FitAxis(const Readings& luma) {
  float brightest = 0;
  for (const Reading& reading : luma) {
    if (reading.usable)
      brightest = std::max(brightest, reading.picture.mean - static_cast<float>(axis_.black));
  }
  Colour& grey = colours_[0];
  for (; axis_.bin_bits < BinBitsFor(brightest); ++axis_.bin_bits) {
    for (int k = 0; k < kBins; ++k) {
      const int from = std::min(2 * k, kBins - 2);
      grey.noise.variance[k] = (grey.noise.variance[from] + grey.noise.variance[from + 1]) / 2;
      grey.evidence[k] = 2 * k < kBins ? (grey.evidence[from] + grey.evidence[from + 1]) / 2 : 0;
    }
  }
}

bool NoiseModel::LearnInTime(const Estimate& estimate, float novelty, Colour& colour) {
  // Judged over all the bins, since one alone may rest on a few patches.
  float change = 0;
  float patches = 0;
  for (int k = 0; k < kBins; ++k) {
    if (estimate.patches[k] == 0 || colour.evidence[k] == 0 || colour.noise.variance[k] == 0)
      continue;
    change += static_cast<float>(estimate.patches[k]) *
              std::log(estimate.variance[k] / colour.noise.variance[k]);
    patches += static_cast<float>(estimate.patches[k]);
  }
  const bool jumped = change > patches * std::log(kJump);
  // A picture with no new noise says little of how much there is.
  const float trust = jumped ? 1 : std::max(novelty * novelty, kMemory / kFrozenMemory);

  Estimate known;
  float evidence = 0;
  float added = 0;
  for (int k = 0; k < kBins; ++k) {
    const float weight = trust * static_cast<float>(estimate.patches[k]);
    float& own = colour.evidence[k];
    float& variance = colour.noise.variance[k];
    if (weight > 0) {
      const float settled = (1 - novelty) * kMemory * static_cast<float>(estimate.patches[k]);
      own = (jumped || variance == 0 ? 0 : std::max(own * (1 - trust / kMemory), settled)) + weight;
      variance =
          std::pow(variance, 1 - weight / own) * std::pow(estimate.variance[k], weight / own);
      evidence += own;
      added += weight;
    } else {
      own = jumped || estimate.texture[k] ? 0 : own * (1 - trust / kMemory);
      if (own < 1) own = 0;
    }
    known.variance[k] = variance;
    known.patches[k] = own > 0 && variance > 0;
  }
  known.FillGaps();
  colour.noise.variance = known.variance;
  for (int i = 0; i < kMeasuredBands && estimate.spectrum; ++i) {
    float& share = colour.noise.spectrum.shares[i];
    share += added / evidence * (estimate.spectrum->shares[i] - share);
  }
  for (int i = 0; i < kFrequencies && estimate.by_frequency; ++i) {
    float& power = colour.noise.by_frequency[i];
    power += added / evidence * ((*estimate.by_frequency)[i] - power);
  }
  return jumped;
}

void NoiseModel::Summarise(const Readings& readings, const Readings& luma, const PatchKinds& kinds,
                           NoiseProfile& noise) {
  const auto median = [&](const auto& key) {
    values_.clear();
    for (size_t i = 0; i < luma.size(); ++i) {
      if (kinds[i].ShowsScene())
        values_.push_back(key(noise.VarianceAt(luma[i].picture.mean), readings[i].picture));
    }
    return values_.empty() ? 0 : Median(values_);
  };
  noise.typical =
      std::sqrt(median([](float variance, const BandPower& /*power*/) { return variance; }) *
                noise.spectrum.Scale(0));
  for (int band = 0; band < kMeasuredBands; ++band) {
    noise.prominence[band] = median([&](float variance, const BandPower& power) {
      return variance > 0 ? power.bands[band] / (variance * noise.spectrum.shares[band]) : 1;
    });
  }
}

// Two independent pictures differ by twice the variance. Half of that still counts as all new,
// which allows for a camera's own smoothing and for errors of the estimate.
float NoiseModel::Novelty(const Readings& luma, const PatchKinds& kinds) {
  values_.clear();
  for (size_t i = 0; i < luma.size(); ++i) {
    const float variance = colours_[0].noise.VarianceAt(luma[i].picture.mean);
    if (kinds[i].ShowsScene()) values_.push_back(variance > 0 ? luma[i].renewed / variance : 1);
  }
  return values_.size() < kLeastForMedian ? 1 : std::min(Median(values_), 1.0F);
}

void NoiseModel::Learn(const PerColour<Readings>& readings, const PatchKinds& kinds, bool continues,
                       KnownNoise known, const NoiseTuning& tuning) {
  if (may_be_sensor_) FitAxis(readings[0]);
  estimator_.Select(readings[0], kinds, axis_);
  for (Colour& colour : colours_) colour.noise.axis = axis_;

  // Until time has confirmed it, the noise may be texture, which never renews itself.
  const float novelty = continues && has_compared_ ? Novelty(readings[0], kinds) : 1;
  has_compared_ = has_compared_ || continues;

  for (int c = 0; c < count_; ++c) {
    Colour& colour = colours_[c];
    colour.noise.novelty = novelty;
    colour.noise.louder = false;
    if (continues) {
      Estimate estimate = estimator_.InTime(readings[c], tuning);
      if (!estimator_.NoisePatches().empty())
        estimate.by_frequency = spectrum_reader_.Read(readings[c], estimator_.NoisePatches());
      colour.noise.louder = LearnInTime(estimate, novelty, colour);
    }
    const bool confirmed = *std::max_element(colour.evidence.begin(), colour.evidence.end()) > 0;
    if (!confirmed) {
      const Estimate estimate = estimator_.InSpace(readings[c], c > 0, tuning);
      colour.noise.variance = estimate.variance;
      colour.noise.spectrum = estimate.spectrum.value_or(Spectrum{});
    }
    LowerTo(estimator_.Ceiling(readings[c], tuning), colour.noise);
    if (c > 0 && !confirmed) RaiseToLuma(colours_[0].noise, tuning, colour.noise);
    if (!confirmed) colour.noise.by_frequency = BlurredSpectrum(colour.noise.spectrum);
    Summarise(readings[c], readings[0], kinds, colour.noise);

    NoiseProfile& profile = profiles_[c] = colour.noise;
    if (c > 0) continue;
    profile.fixed = known.fixed;
    if (known.changing == 0) continue;
    // Only time tells how the noise depends on the brightness.
    const bool keeps_shape = confirmed && profile.typical > 0;
    for (float& variance : profile.variance) {
      variance = Square(known.changing) *
                 (keeps_shape ? variance / Square(profile.typical) : 1 / profile.spectrum.Scale(0));
    }
    Summarise(readings[c], readings[0], kinds, profile);
  }
}

}  // namespace bilateral::denoise
