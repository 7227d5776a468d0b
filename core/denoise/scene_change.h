// What has happened to the picture as a whole since the history was made.
#ifndef BILATERAL_CORE_DENOISE_SCENE_CHANGE_H_
#define BILATERAL_CORE_DENOISE_SCENE_CHANGE_H_

#include <vector>

#include "core/denoise/places.h"

namespace bilateral::denoise {

// What flicker, a fade or the camera's exposure has done: a value moves by offset + gain * value.
struct Exposure {
  float offset = 0;
  float gain = 0;
};

struct ColourChange {
  Exposure exposure;
  // The noise has jumped. The history may hold as much, frozen by an encoder until now.
  bool louder = false;
};

class SceneJudge {
 public:
  SceneJudge() { values_.reserve(kMostPatches); }

  Exposure FitExposure(const Readings& readings, const Places& places);

  // True if most patches differ from the history in a way that neither noise nor exposure explains.
  bool IsCut(const Readings& luma, const Places& places, Exposure exposure);

  // The share of the noise that is new in this picture: 1 from a camera, near 0 if the frame is
  // repeated or an encoder has frozen its grain.
  float Novelty(const Readings& luma, const Places& places, const Noise& noise);

 private:
  // Of key(reading) over the places that show the scene, or `otherwise` if there are too few.
  template <typename Key>
  float MedianOf(const Readings& readings, const Places& places, float otherwise, const Key& key);

  std::vector<float> values_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_SCENE_CHANGE_H_
