// What the patches of one picture say about the noise of one colour.
#ifndef BILATERAL_CORE_DENOISE_NOISE_ESTIMATE_H_
#define BILATERAL_CORE_DENOISE_NOISE_ESTIMATE_H_

#include <optional>
#include <vector>

#include "core/denoise/noise.h"
#include "core/denoise/patch_sampler.h"
#include "core/denoise/tuning.h"

namespace bilateral::denoise {

// What a place is, judged by its luma.
struct Place {
  bool ShowsScene() const { return !blank && !graphic; }

  int knot = 0;
  bool blank = false;  // clipped, drawn, or full of holes: it tells nothing
  bool graphic =
      false;  // a bar or an overlay with a trace of noise: it counts only where nothing else does
  bool grainy = false;  // the picture could be flat there, but for noise
};

struct Estimate {
  // Gives each knot without a variance that of the knots around it.
  void FillGaps();

  PerKnot<float> variance{};
  PerKnot<int> patches{};   // that each variance rests on; 0: there is none
  PerKnot<bool> texture{};  // the knot has none because its patches hold texture
  std::optional<Spectrum> spectrum;
};

class SpectrumSum;

class NoiseEstimator {
 public:
  explicit NoiseEstimator(double units_per_level);

  // Comes first for each picture.
  void Classify(const Readings& luma, const BrightnessAxis& axis);
  const std::vector<Place>& Places() const { return places_; }

  // The most that the noise can be: no patch is quieter than its noise.
  Estimate Ceiling(const Readings& readings, const Tuning& tuning);
  // From the picture alone, where texture can pass for noise. It errs low.
  Estimate InSpace(const Readings& readings, bool chroma, const Tuning& tuning);
  // From what the history did not predict, where motion can pass for noise.
  Estimate InTime(const Readings& readings, const Tuning& tuning);

 private:
  void MarkGraphics(const Readings& luma);
  bool NearClipping(int knot) const;
  void DropTexture(const PerKnot<SpectrumSum>& spectra, Estimate& estimate) const;
  PerKnot<float> Envelope(const Estimate& estimate, float growth, float span) const;
  // Calls use(knot) with `chosen_` holding that knot's patches that pass test(index).
  template <typename Test, typename Use>
  void ForEachKnot(const Test& test, const Use& use);
  // Keeps the `share` of `chosen_` with the lowest key(index), but a few at least, and all whose
  // key is 0.
  template <typename Key>
  void KeepLowest(float share, const Key& key);
  template <typename Key>
  float QuantileOfChosen(float share, const Key& key);

  float units_per_level_;
  BrightnessAxis axis_;
  size_t least_patches_ = 0;
  std::vector<Place> places_;
  std::vector<int> by_knot_;
  std::vector<int> chosen_;
  std::vector<float> values_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_NOISE_ESTIMATE_H_
