// What each of a picture's patches shows, judged by its luma.
#ifndef BILATERAL_CORE_DENOISE_SCENE_PATCH_KINDS_H_
#define BILATERAL_CORE_DENOISE_SCENE_PATCH_KINDS_H_

#include <vector>

#include "core/denoise/scene/patch_sampler.h"

namespace bilateral::denoise {

// A quarter has 48 coefficients, or about 20 independent ones in blotchy noise, so its power is
// within a third of the mean. This is two such deviations below.
constexpr float kLeastEvenness = 0.4F;
// Rounding to whole working units leaves a twelfth; less is no noise at all.
constexpr float kLeastVariance = 1.0F / 12;

// With fewer patches than this, one moving thing could decide their median.
constexpr size_t kLeastForMedian = 12;

struct PatchKind {
  bool ShowsScene() const { return !blank && !graphic; }

  bool blank = false;  // clipped, drawn, or full of holes: it tells nothing
  // A bar or an overlay with a trace of noise: it counts only where nothing else does.
  bool graphic = false;
  bool grainy = false;  // the picture could be flat there, but for noise
};

class PatchKinds {
 public:
  explicit PatchKinds(double units_per_level);

  void Classify(const Readings& luma);

  int Count() const { return static_cast<int>(kinds_.size()); }
  const PatchKind& operator[](size_t index) const { return kinds_[index]; }
  // How many it takes to say anything about a brightness.
  size_t LeastPatches() const;

 private:
  void MarkGraphics(const Readings& luma);

  float units_per_level_;

  std::vector<PatchKind> kinds_;

  std::vector<int> quiet_;
  std::vector<float> powers_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_SCENE_PATCH_KINDS_H_
