// Learns a stream's noise from picture to picture.
#ifndef BILATERAL_CORE_DENOISE_NOISE_MODEL_H_
#define BILATERAL_CORE_DENOISE_NOISE_MODEL_H_

#include "core/denoise/noise_estimate.h"
#include "core/denoise/scene_change.h"

namespace bilateral::denoise {

// How this picture relates to the history.
struct SceneChange {
  bool fresh = true;  // there is no history, or it shows another scene
  float novelty = 1;  // see SceneJudge
  PerColour<ColourChange> colours;
};

class NoiseModel {
 public:
  explicit NoiseModel(const ColourFrame& frame);
  NoiseModel(const NoiseModel&) = delete;  // the estimator refers to the places

  SceneChange Learn(const PerColour<Readings>& readings, bool has_history, const Tuning& tuning);
  void Forget();

  const Noise& Of(int colour) const { return colours_[colour].noise; }

 private:
  struct Colour {
    Noise noise;
    PerKnot<float> evidence{};  // the patches that each variance has been learnt from in time
  };

  void Summarise(const Readings& readings, const Readings& luma, Noise& noise);
  void FitAxis(const Readings& luma);
  // Returns true if the noise has jumped.
  static bool LearnInTime(const Estimate& estimate, float novelty, Colour& colour);

  int count_;
  bool may_be_sensor_;
  BrightnessAxis axis_;
  PerColour<Colour> colours_;
  int pictures_ = 0;  // that have had a history
  Places places_;
  NoiseEstimator estimator_{places_};
  SceneJudge judge_;
  std::vector<float> values_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_NOISE_MODEL_H_
