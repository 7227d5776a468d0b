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
// Steady noise is measured on one of this many pictures, as long as the estimates and the
// residual's power stay within this factor. That is two or three times their scatter.
constexpr int kMostPictures = 4;
constexpr float kMostDrift = 1.12F;
// A smaller shading gains nothing, and may be what moves near the edges.
constexpr float kLeastShading = 0.4F;
// In levels. Real high-ISO photos seldom have more blotchy noise, and dense texture has 10 to 20.
constexpr float kMostUnconfirmed = 5;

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
      units_per_level_(static_cast<float>(frame.UnitsPerLevel())),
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
  shading_ = 0;
  moved_share_ = 0;
  steady_pictures_ = 0;
  pictures_ = 1;
}

std::optional<float> NoiseModel::NoiseInMeans() const {
  if (!colours_[0].Confirmed()) return std::nullopt;
  return Of(0).by_frequency[0] / (kPatchSide * kPatchSide * Of(0).spectrum.shares.back());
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
  colour.drifts = std::abs(change) > patches * std::log(kMostDrift);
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
      // One picture's verdict of texture may be chance. A few in a row end the evidence.
      constexpr float kLeftByTexture = 0.25F;
      own *= jumped ? 0 : estimate.texture[k] ? kLeftByTexture : 1 - trust / kMemory;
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

void NoiseModel::Summarise(int colour, const PatchKinds& kinds, NoiseProfile& noise) {
  const Readings& readings = readings_[colour];
  const Readings& luma = readings_[0];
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
NoiseModel::Trend NoiseModel::TrendOf(const Readings& luma, const PatchKinds& kinds) {
  const NoiseProfile& noise = colours_[0].noise;
  const auto median = [&](const auto& power) {
    values_.clear();
    for (int i = 0; i < kinds.Count() && luma[i].renewed; ++i) {
      if (!kinds[i].ShowsScene()) continue;
      const float variance =
          noise.VarianceAt(luma[i].picture.mean) * noise.ShadingAt(luma[i].eccentricity);
      values_.push_back(variance > 0 ? power(luma[i]) / variance : 1);
    }
    return values_.size() < kLeastForMedian ? std::nullopt : std::optional(Median(values_));
  };
  return {std::min(median([](const Reading& reading) {
                     return reading.renewed.value_or(0);
                   }).value_or(1),
                   1.0F),
          median([](const Reading& reading) {
            return reading.residual.Total() / (1 + reading.history_noise);
          }).value_or(0)};
}

bool NoiseModel::MayRest(KnownNoise known) const {
  return static_cast<float>(steady_pictures_) >= kMemory && pictures_ < kMostPictures &&
         known.changing == known_.changing && known.fixed == known_.fixed;
}

bool NoiseModel::Rest(const Readings& luma, const PatchKinds& kinds) {
  const Trend trend = TrendOf(luma, kinds);
  const bool same = trend.novelty == 1 && trend.residual < last_residual_ * kMostDrift &&
                    last_residual_ < trend.residual * kMostDrift;
  pictures_ += same ? 1 : 0;
  return same;
}

void NoiseModel::MeasureInTime(int colour, const PatchKinds& kinds, float novelty,
                               const NoiseTuning& tuning) {
  Readings& readings = readings_[colour];
  const auto remaining = RemoveMissedMotion(kinds, estimator_.Bins(), readings);
  Estimate estimate = estimator_.InTime(readings, tuning);
  if (!estimator_.NoisePatches().empty())
    estimate.by_frequency = spectrum_reader_.Read(readings, estimator_.NoisePatches(), remaining);
  colours_[colour].noise.louder = LearnInTime(estimate, novelty, colours_[colour]);
  if (colour == 0 && novelty == 1 && !colours_[0].frozen.Holds()) FollowShading();
}

// Noise alone can make half of the patches seem to move. Where far more have moved lately, the
// others only seem to be at rest.
void NoiseModel::SpreadMotion() {
  constexpr float kNearlyAll = 0.75F;
  const Readings& luma = readings_[0];
  const auto moved =
      static_cast<float>(std::count_if(luma.begin(), luma.end(),
                                       [](const Reading& reading) { return reading.moved; })) /
      static_cast<float>(luma.size());
  moved_share_ = std::max(moved, moved_share_ + (moved - moved_share_) / kMemory);
  if (moved_share_ <= kNearlyAll) return;
  for (Readings& readings : readings_) {
    for (Reading& reading : readings) reading.moved = true;
  }
}

// Lens-shading correction only ever raises the corners, by up to about four times in deviation.
void NoiseModel::FollowShading() {
  constexpr float kMostShading = 2.8F;
  const ShadingError error = FitShading(readings_[0], estimator_.NoisePatches(), estimator_.Bins());
  if (std::isinf(error.uncertainty)) return;
  // An error far beyond chance is followed at once.
  const float rate = std::abs(error.size) > 4 * error.uncertainty ? 1 : 1 / kMemory;
  shading_ =
      std::min(shading_ + rate * (colours_[0].noise.shading + error.size - shading_), kMostShading);
}

// One picture cannot tell blotchy noise from texture, so only a few levels of it are believed.
// White noise is evidence for more, and so is noise in both colours.
void NoiseModel::DoubtFirstPicture(const NoiseTuning& tuning) {
  NoiseProfile& luma = colours_[0].noise;
  const float in_colour =
      count_ > 1 ? std::min(colours_[1].noise.typical, colours_[2].noise.typical) : 0;
  const auto variance = static_cast<float>(Square(luma.typical));
  const auto believed = static_cast<float>(Square(std::max(kMostUnconfirmed * units_per_level_,
                                                           tuning.luma_over_chroma * in_colour))) +
                        colours_[0].white_share * variance;
  if (variance <= believed) return;
  for (float& bin : luma.variance) bin *= believed / variance;
}

void NoiseModel::Publish(int colour, const PatchKinds& kinds, KnownNoise known) {
  NoiseProfile& measured = colours_[colour].noise;
  Summarise(colour, kinds, measured);
  NoiseProfile& profile = profiles_[colour] = measured;
  if (colour == 0) profile.fixed = known.fixed;
  if (colour == 0 && known.changing > 0) {
    // Only time tells how the noise depends on the brightness.
    if (!colours_[0].Confirmed() || profile.typical == 0) {
      profile.variance.fill(1);
      Summarise(0, kinds, profile);
    }
    if (profile.typical > 0) profile.Scale(known.changing / profile.typical);
  } else if (colours_[colour].Confirmed() && !estimator_.Bins().IsSensor()) {
    colours_[colour].frozen.Hold(profile, units_per_level_, pictures_);
  }
}

void NoiseModel::Learn(const PerColour<Readings>& readings, const PatchKinds& kinds, bool continues,
                       KnownNoise known, const NoiseTuning& tuning) {
  if (may_be_sensor_) FitAxis(readings[0]);
  estimator_.Select(readings[0], kinds, axis_);
  for (int c = 0; c < count_; ++c) {
    NoiseProfile& noise = colours_[c].noise;
    noise.axis = axis_;
    noise.shading = shading_ > kLeastShading ? shading_ : 0;
    RemoveShading(noise, readings_[c] = readings[c]);
  }

  // Until time has confirmed it, the noise may be texture, which never renews itself.
  const float novelty = continues && has_compared_ ? TrendOf(readings[0], kinds).novelty : 1;
  if (continues) SpreadMotion();
  has_compared_ = has_compared_ || continues;

  for (int c = 0; c < count_; ++c) {
    Colour& colour = colours_[c];
    colour.noise.novelty = novelty;
    colour.noise.louder = false;
    if (continues) MeasureInTime(c, kinds, novelty, tuning);
    if (!colour.Confirmed()) {
      const Estimate estimate = estimator_.InSpace(readings_[c], c > 0, tuning);
      colour.noise.variance = estimate.variance;
      colour.noise.spectrum = estimate.spectrum.value_or(Spectrum{});
      colour.white_share = estimate.white_share;
    }
    LowerTo(estimator_.Ceiling(readings_[c], tuning), colour.noise);
    if (!colour.Confirmed()) Summarise(c, kinds, colour.noise);
  }
  for (int c = 0; c < count_; ++c) {
    if (Colour& colour = colours_[c]; !colour.Confirmed()) {
      c == 0 ? DoubtFirstPicture(tuning) : RaiseToLuma(colours_[0].noise, tuning, colour.noise);
      colour.noise.by_frequency = BlurredSpectrum(colour.noise.spectrum);
    }
    Publish(c, kinds, known);
  }

  const bool steady = continues && novelty == 1 && colours_[0].Confirmed() && !colours_[0].drifts &&
                      !colours_[0].frozen.Holds() &&
                      std::none_of(colours_.begin(), colours_.end(),
                                   [](const Colour& colour) { return colour.noise.louder; });
  steady_pictures_ = steady ? std::min(steady_pictures_ + 1, static_cast<int>(kMemory)) : 0;
  pictures_ = 1;
  known_ = known;
  if (MayRest(known)) last_residual_ = TrendOf(readings[0], kinds).residual;
}

}  // namespace bilateral::denoise
