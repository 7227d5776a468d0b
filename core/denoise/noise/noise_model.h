// Learns a stream's noise from picture to picture.
#ifndef BILATERAL_CORE_DENOISE_NOISE_NOISE_MODEL_H_
#define BILATERAL_CORE_DENOISE_NOISE_NOISE_MODEL_H_

#include "core/denoise/noise/frequency_spectrum.h"
#include "core/denoise/noise/frozen_grain.h"
#include "core/denoise/noise/noise_estimate.h"
#include "core/denoise/noise/patch_noise.h"

namespace bilateral::denoise {

// What the user says of the luma noise, as deviations in working units.
struct KnownNoise {
  float changing = 0;  // 0: it is measured
  float fixed = 0;
};

class NoiseModel {
 public:
  NoiseModel(const ColourFrame& frame, SimdTarget target);

  // `continues`: the readings were taken with a history of the same scene.
  void Learn(const PerColour<Readings>& readings, const PatchKinds& kinds, bool continues,
             KnownNoise known, const NoiseTuning& tuning);
  // True if the noise has been steady, so that the next picture may need no Learn().
  bool MayRest(KnownNoise known) const;
  // In place of Learn(), if the first few patches show that the noise is still the same. Returns
  // false otherwise.
  bool Rest(const Readings& luma, const PatchKinds& kinds);
  void Forget();

  const NoiseProfile& Of(int colour) const { return profiles_[colour]; }

  // See SceneJudge::Judge().
  std::optional<float> NoiseInMeans() const;

 private:
  struct Colour {
    // Time has measured the noise, so it is not texture.
    bool Confirmed() const { return *std::max_element(evidence.begin(), evidence.end()) > 0; }

    NoiseProfile noise;
    FrozenGrain frozen;
    bool drifts = false;       // the last estimate was off by more than chance
    float white_share = 0;     // see Estimate
    PerBin<float> evidence{};  // the patches that each variance has been learnt from in time
  };

  // Medians over the first few patches of luma, of powers over the noise's as it is known.
  struct Trend {
    float novelty = 1;
    float residual = 0;
  };

  Trend TrendOf(const Readings& luma, const PatchKinds& kinds);
  void MeasureInTime(int colour, const PatchKinds& kinds, float novelty, const NoiseTuning& tuning);
  void SpreadMotion();
  void FollowShading();
  void DoubtFirstPicture(const NoiseTuning& tuning);
  void Publish(int colour, const PatchKinds& kinds, KnownNoise known);
  void Summarise(int colour, const PatchKinds& kinds, NoiseProfile& noise);
  void FitAxis(const Readings& luma);
  // Returns true if the noise has jumped.
  static bool LearnInTime(const Estimate& estimate, float novelty, Colour& colour);

  int count_;
  float units_per_level_;
  bool may_be_sensor_;
  BrightnessAxis axis_;
  PerColour<Colour> colours_;         // as measured
  PerColour<NoiseProfile> profiles_;  // with what is known
  bool has_compared_ = false;         // a picture with its history
  float shading_ = 0;                 // as measured
  float moved_share_ = 0;             // of the patches, over the last few pictures
  int steady_pictures_ = 0;  // that were learnt from in a row, each with new noise like the last
  int pictures_ = 1;         // that the next Learn() stands for
  float last_residual_ = 0;  // see Trend
  KnownNoise known_;
  PerColour<Readings> readings_;  // without shading and missed motion
  NoiseEstimator estimator_;
  SpectrumReader spectrum_reader_;
  std::vector<float> values_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_NOISE_NOISE_MODEL_H_
