// Takes one picture into the mean over time.
#ifndef BILATERAL_CORE_DENOISE_TEMPORAL_TEMPORAL_FILTER_H_
#define BILATERAL_CORE_DENOISE_TEMPORAL_TEMPORAL_FILTER_H_

#include "core/denoise/motion/prediction.h"
#include "core/denoise/noise/noise_map.h"
#include "core/denoise/temporal/frequency_merge.h"
#include "core/denoise/temporal/residual.h"

namespace bilateral::denoise {

class TemporalFilter {
 public:
  struct History {
    const Prediction* prediction = nullptr;
    PerColour<Exposure> exposure{};
  };
  struct Histories {
    std::array<History, kMostHistories> each{};
    int count = 0;
  };

  struct Colour {
    const NoiseProfile* noise = nullptr;
    const NoiseMap* map = nullptr;
    // The most pictures that the mean may span. With 1, it is this picture.
    double length = 1;
    // The noise's deviation is taken to be this many times what was measured.
    double tolerance = 1;
  };

  explicit TemporalFilter(SimdTarget target)
      : take_residual_(ResidualTaker(target)), merge_(Merger(target)) {}

  // Without a history, the mean starts again from this picture. `means` must be none of the
  // histories'. `turn` counts the pictures.
  void Run(const ColourFrame& frame, const Histories& histories, const PerColour<Colour>& colours,
           Quality quality, unsigned turn, const TemporalTuning& tuning, const Means& means,
           Workers& workers) const;

 private:
  void MergeColour(const MergeRule& rule, const Histories& histories, int colour,
                   const ResidualRule& residual_rule, bool reads_detail, const Block& block,
                   MergeBlock work, Arena arena) const;
  ResidualFunction take_residual_;
  MergeFunction merge_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_TEMPORAL_TEMPORAL_FILTER_H_
