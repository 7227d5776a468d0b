// What each of a picture's patches shows, judged by its luma.
#ifndef BILATERAL_CORE_DENOISE_PLACES_H_
#define BILATERAL_CORE_DENOISE_PLACES_H_

#include <vector>

#include "core/denoise/noise.h"
#include "core/denoise/patch_sampler.h"

namespace bilateral::denoise {

// A quarter has 48 coefficients, or about 20 independent ones in blotchy noise, so its power is
// within a third of the mean. This is two such deviations below.
constexpr float kLeastEvenness = 0.4F;
// Rounding to whole working units leaves a twelfth; less is no noise at all.
constexpr float kLeastVariance = 1.0F / 12;

struct Place {
  bool ShowsScene() const { return !blank && !graphic; }

  int knot = 0;
  bool blank = false;  // clipped, drawn, or full of holes: it tells nothing
  // A bar or an overlay with a trace of noise: it counts only where nothing else does.
  bool graphic = false;
  bool grainy = false;  // the picture could be flat there, but for noise
};

class Places {
 public:
  explicit Places(double units_per_level);

  void Classify(const Readings& luma, const BrightnessAxis& axis);

  int Count() const { return static_cast<int>(places_.size()); }
  const Place& operator[](size_t index) const { return places_[index]; }
  // All indices, from the darkest knot's to the brightest's.
  const std::vector<int>& ByKnot() const { return by_knot_; }
  // How many it takes to say anything about a knot.
  size_t LeastPatches() const;
  bool NearClipping(int knot) const;

 private:
  void MarkGraphics(const Readings& luma);

  float units_per_level_;
  BrightnessAxis axis_;
  std::vector<Place> places_;
  std::vector<int> by_knot_;
  std::vector<int> quiet_;
  std::vector<float> powers_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_PLACES_H_
