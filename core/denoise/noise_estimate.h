// What the patches of one picture say about the noise of one colour.
#ifndef BILATERAL_CORE_DENOISE_NOISE_ESTIMATE_H_
#define BILATERAL_CORE_DENOISE_NOISE_ESTIMATE_H_

#include <optional>
#include <vector>

#include "core/denoise/noise.h"
#include "core/denoise/patch_sampler.h"
#include "core/denoise/places.h"
#include "core/denoise/tuning.h"

namespace bilateral::denoise {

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
  // `places` must outlive it, and be those of the picture in question.
  explicit NoiseEstimator(const Places& places);

  // The most that the noise can be: no patch is quieter than its noise.
  Estimate Ceiling(const Readings& readings, const Tuning& tuning);
  // From the picture alone, where texture can pass for noise. It errs low.
  Estimate InSpace(const Readings& readings, bool chroma, const Tuning& tuning);
  // From what the history did not predict, where motion can pass for noise.
  Estimate InTime(const Readings& readings, const Tuning& tuning);

 private:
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

  const Places& places_;
  std::vector<int> chosen_;
  std::vector<float> values_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_NOISE_ESTIMATE_H_
