// Finds the motion between a picture and the history, from the thumbnails down to the pixels.
#ifndef BILATERAL_CORE_DENOISE_MOTION_MOTION_SEARCH_H_
#define BILATERAL_CORE_DENOISE_MOTION_MOTION_SEARCH_H_

#include <vector>

#include "core/denoise/motion/block_matcher.h"
#include "core/denoise/motion/refinement.h"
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
  struct Scale {
    Size picture;
    int measured_side;
    MatchFunction match;
    MotionField field;  // holds the last picture's until this one's is refined
    Matches matches;
  };

  // Lists those of a row's blocks within `block` that need a search. The others are at rest.
  int Choose(int scale, const Block& block, int row, BlockToMatch* chosen);

  RefineFunction refine_;
  StillAreas still_;
  std::vector<Scale> scales_;  // finest first
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_MOTION_MOTION_SEARCH_H_
