// What the patches of one picture say about the noise of one colour.
#ifndef BILATERAL_CORE_DENOISE_NOISE_NOISE_ESTIMATE_H_
#define BILATERAL_CORE_DENOISE_NOISE_NOISE_ESTIMATE_H_

#include <optional>
#include <vector>

#include "core/denoise/noise/noise_profile.h"
#include "core/denoise/noise/tuning.h"
#include "core/denoise/scene/patch_kinds.h"
#include "core/denoise/scene/patch_sampler.h"

namespace bilateral::denoise {

struct Estimate {
  // Gives each bin without a variance that of the bins around it.
  void FillGaps();

  PerBin<float> variance{};
  PerBin<int> patches{};   // that each variance rests on; 0: there is none
  PerBin<bool> texture{};  // the bin has none because its patches hold texture
  std::optional<Spectrum> spectrum;
  std::optional<PerFrequency> by_frequency;
  // In space: the share of the variance that is surely white noise.
  float white_share = 0;
};

class SpectrumSum;

class NoiseEstimator {
 public:
  // `white` is the largest sample in working units, counted from black.
  explicit NoiseEstimator(double white);

  // Takes up a picture. `kinds` must last until the next call.
  void Select(const Readings& luma, const PatchKinds& kinds, const BrightnessAxis& axis);

  // The most that the noise can be: no patch is quieter than its noise.
  Estimate Ceiling(const Readings& readings, const NoiseTuning& tuning);
  // From the picture alone, where texture can pass for noise. It errs low.
  Estimate InSpace(const Readings& readings, bool chroma, const NoiseTuning& tuning);
  // From what the history did not predict, where motion can pass for noise.
  Estimate InTime(const Readings& readings, const NoiseTuning& tuning);
  // The patches whose residual the last InTime() took for noise alone.
  const std::vector<int>& NoisePatches() const { return noise_patches_; }

  const BrightnessBins& Bins() const { return bins_; }

 private:
  void DropTexture(const PerBin<SpectrumSum>& spectra, Estimate& estimate) const;
  PerBin<float> Envelope(const Estimate& estimate, float growth, float span) const;
  // Calls use(bin) with `chosen_` holding that bin's patches that pass test(index).
  template <typename Test, typename Use>
  void ForEachBin(const Test& test, const Use& use);
  // Keeps the `share` of `chosen_` with the lowest key(index), but a few at least, and all whose
  // key is 0.
  template <typename Key>
  void KeepLowest(float share, const Key& key);
  template <typename Key>
  float QuantileOfChosen(float share, const Key& key);

  const PatchKind& Kind(int patch) const { return (*kinds_)[patch]; }

  const PatchKinds* kinds_ = nullptr;
  BrightnessBins bins_;
  std::vector<int> chosen_;
  std::vector<int> noise_patches_;
  std::vector<float> values_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_NOISE_NOISE_ESTIMATE_H_
