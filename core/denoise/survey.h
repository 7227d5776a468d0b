// From swatches to one description of a channel's noise and texture, steadied over time.
#ifndef BILATERAL_CORE_DENOISE_SURVEY_H_
#define BILATERAL_CORE_DENOISE_SURVEY_H_

#include <vector>

#include "core/denoise/swatch.h"

namespace bilateral {

// In counts. Only `change` can be 0.
struct Survey {
  static constexpr double kFloor = 0.1;

  double fine = kFloor;  // the roughness of the quietest swatches, at each scale
  double middle = kFloor;
  double coarse = kFloor;
  double texture = kFloor;  // that of all swatches, at the coarse scale
  double change = 0;        // the noise by frame differences; 0 if unknown
};

// Reorders `readings`, and drops some.
Survey Summarise(std::vector<SwatchReading>& readings);

// Steady on a still scene, and quick to follow a change of gain or of scene.
class RunningSurvey {
 public:
  void Add(const Survey& latest);
  const Survey& Mean() const { return mean_; }

 private:
  Survey mean_;
  int frames_ = 0;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_DENOISE_SURVEY_H_
