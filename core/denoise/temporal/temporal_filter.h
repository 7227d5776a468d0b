// Takes one picture into the mean over time.
#ifndef BILATERAL_CORE_DENOISE_TEMPORAL_TEMPORAL_FILTER_H_
#define BILATERAL_CORE_DENOISE_TEMPORAL_TEMPORAL_FILTER_H_

#include "core/denoise/noise/noise_map.h"
#include "core/denoise/temporal/defects.h"
#include "core/denoise/temporal/frequency_merge.h"

namespace bilateral::denoise {

class TemporalFilter {
 public:
  struct History {
    const Means* predicted = nullptr;
    PerColour<Exposure> exposure{};
  };
  struct Histories {
    void Add(const History& history) { each[count++] = history; }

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

  // `grids` and `turn` are those of DctGrids.
  struct Effort {
    int grids = 1;
    unsigned turn = 0;
  };

  explicit TemporalFilter(SimdTarget target)
      : take_residual_(ResidualTaker(target)), merge_(Merger(target)) {}

  // Without a history, the mean starts again from this picture.
  void Run(const ColourFrame& frame, const Histories& histories, const PerColour<Colour>& colours,
           Effort effort, const TemporalTuning& tuning, const Means& means, Workers& workers) const;

 private:
  ResidualFunction take_residual_;
  MergeFunction merge_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_TEMPORAL_TEMPORAL_FILTER_H_
