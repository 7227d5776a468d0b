// Finds the motion between a picture and the history, from the thumbnails down to the pixels.
#ifndef BILATERAL_CORE_DENOISE_MOTION_MOTION_SEARCH_H_
#define BILATERAL_CORE_DENOISE_MOTION_MOTION_SEARCH_H_

#include <vector>

#include "core/denoise/motion/block_costs.h"
#include "core/denoise/motion/motion_field.h"
#include "core/denoise/motion/still_areas.h"
#include "core/denoise/motion/tuning.h"

namespace bilateral::denoise {

class MotionSearch {
 public:
  // `side` is the distance between vectors, in pixels: 16 or 32. Each is measured on 16x16.
  MotionSearch(Size picture, int side, SimdTarget target);

  // `scatter` is how much noise sways a comparison with the history: 1 for two pictures of white
  // noise.
  void Run(const ColourFrame& frame, const WorkPlane& history, const Thumbnails& now,
           const Thumbnails& before, float scatter, const CoarseNoise& noise,
           const MotionTuning& tuning, Workers& workers);
  void Forget();

  const MotionField& Field() const { return scales_.front().field; }
  const StillAreas& Still() const { return still_; }
  size_t Bytes() const;

 private:
  // A block's best whole shift, and the parabola through the costs around it.
  struct Match {
    Shift shift;
    float cost = 0;
    float descent_x = 0;  // minus the gradient
    float descent_y = 0;
    float curve_xx = 0;
    float curve_xy = 0;
    float curve_yy = 0;
  };

  // See MotionTuning.
  struct Doubt {
    float margin;
    float pooling;
    float ridge;
    float evidence;
  };

  struct Scale {
    Size picture;
    int measured_side;
    const CostKernels* costs;
    BlockMap<Match> matches;
    MotionField field;  // holds the last picture's until this one's is refined
  };

  Match MatchBlock(int scale, int column, int row, const Block& place, const Tile& samples,
                   const WorkPlane& reference, float margin, Arena arena) const;
  static Shift Refined(const BlockMap<Match>& matches, int column, int row, const Doubt& doubt);

  StillAreas still_;
  std::vector<Scale> scales_;  // finest first
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_MOTION_MOTION_SEARCH_H_
