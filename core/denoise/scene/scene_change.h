// What has happened to the picture as a whole since the history was made.
#ifndef BILATERAL_CORE_DENOISE_SCENE_SCENE_CHANGE_H_
#define BILATERAL_CORE_DENOISE_SCENE_SCENE_CHANGE_H_

#include <optional>
#include <vector>

#include "core/denoise/scene/patch_kinds.h"

namespace bilateral::denoise {

// What flicker, a fade or the camera's exposure has done: a value moves by offset + gain * value.
struct Exposure {
  float offset = 0;
  float gain = 0;
};

struct SceneChange {
  bool fresh = true;  // there is no history, or it shows another scene
  PerColour<Exposure> exposure;
};

class SceneJudge {
 public:
  SceneJudge() { values_.reserve(kMostPatches); }

  // The readings must have been taken with a history. `noise_in_means` is the variance of the mean
  // of a patch of luma's noise over that of its coarsest band, if that is known.
  SceneChange Judge(const PerColour<Readings>& readings, int colours, const PatchKinds& kinds,
                    std::optional<float> noise_in_means);

 private:
  Exposure FitExposure(const Readings& readings, const PatchKinds& kinds);
  // True if most patches differ from the history in a way that neither noise nor exposure explains.
  bool IsCut(const Readings& luma, const PatchKinds& kinds, Exposure exposure,
             std::optional<float> noise_in_means);
  // Of key(reading) over the kinds that show the scene, or `otherwise` if there are too few.
  template <typename Key>
  float MedianOf(const Readings& readings, const PatchKinds& kinds, float otherwise,
                 const Key& key);

  std::vector<float> values_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_SCENE_SCENE_CHANGE_H_
