// Takes one picture into the mean over time.
#ifndef BILATERAL_CORE_DENOISE_TEMPORAL_TEMPORAL_FILTER_H_
#define BILATERAL_CORE_DENOISE_TEMPORAL_TEMPORAL_FILTER_H_

#include "core/denoise/scene/patch_sampler.h"
#include "core/denoise/temporal/temporal_mean.h"

namespace bilateral::denoise {

class TemporalFilter {
 public:
  struct Colour {
    std::optional<TemporalRule> rule;  // none: the mean starts again from this picture
    const NoiseMap* noise = nullptr;
  };

  explicit TemporalFilter(SimdTarget target) : average_(Averager(target)) {}

  // Reads `history` only for the colours that have a rule.
  void Run(const ColourFrame& frame, const History& history, const PerColour<Colour>& colours,
           const PerColour<Mean>& means, Workers& workers) const;

 private:
  AverageFunction average_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_TEMPORAL_TEMPORAL_FILTER_H_
