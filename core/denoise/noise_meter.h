// Surveys the channels of one plane, from a fixed scatter of patches.
#ifndef BILATERAL_CORE_DENOISE_NOISE_METER_H_
#define BILATERAL_CORE_DENOISE_NOISE_METER_H_

#include <vector>

#include "core/blocks/plane_filters.h"
#include "core/denoise/survey.h"
#include "core/samples/plane_reader.h"

namespace bilateral {

class NoiseMeter {
 public:
  NoiseMeter(const Layout& layout, int plane, SimdTarget target);

  // `rows` is a progressive frame or one field.
  void Measure(const InputRows& rows, int invalid_value);
  void Forget();

  const Survey& Result(int channel) const { return surveys_[channel].Mean(); }
  size_t Bytes() const { return memory_.Size(); }

 private:
  PlaneReader reader_;
  ReadSwatchFunction read_swatch_;
  Buffer memory_;
  Tiles now_;  // the patches, one below the other
  Tiles before_;
  int rows_before_ = 0;  // of the last frame; 0 if there was none
  std::vector<SwatchReading> readings_;
  PerChannel<RunningSurvey> surveys_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_DENOISE_NOISE_METER_H_
