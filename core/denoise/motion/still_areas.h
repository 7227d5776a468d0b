// Finds what stands still before a fixed camera, from the coarsest thumbnail alone.
//
// Such areas need no search. Nor can the search then follow interference that crawls over them,
// which is too fine to show in that thumbnail.
#ifndef BILATERAL_CORE_DENOISE_MOTION_STILL_AREAS_H_
#define BILATERAL_CORE_DENOISE_MOTION_STILL_AREAS_H_

#include <vector>
#include "core/denoise/motion/motion_field.h"
#include "core/denoise/motion/thumbnails.h"
#include "core/denoise/motion/tuning.h"

namespace bilateral::denoise {

// The noise of a sample of the coarsest thumbnail.
struct CoarseNoise {
  WorkPlane deviations;  // for each cell, as a share of the largest
  float largest = 0;     // in working units
};

class StillAreas {
 public:
  // The pixels along a side of a sample of the coarsest thumbnail.
  static constexpr int kSide = Thumbnails::kShrink * Thumbnails::kShrink;

  explicit StillAreas(Size picture);

  // `motion` is the last picture's.
  void Find(const Thumbnails& now, const Thumbnails& before, const MotionField& motion,
            const CoarseNoise& noise, const MotionTuning& tuning);
  bool Any() const { return any_; }
  // True if the camera is fixed, and nothing has changed around this pixel.
  bool Unchanged(int x, int y) const {
    return any_ && states_.Nearest(x / kSide, y / kSide) != State::kChanged;
  }
  // True if all of these pixels stand still, and need no search.
  bool Covers(const Block& pixels) const;
  size_t Bytes() const {
    return changes_.Bytes() + states_.Bytes() + 2 * samples_.capacity() * sizeof(float);
  }

 private:
  enum class State : uint8_t { kChanged, kStill, kProbed };
  struct Sample {
    float slope;
    int x;
    int y;
  };

  bool CameraIsFixed(const Tile& picture, const MotionField& motion, const MotionTuning& tuning);

  BlockMap<float> changes_;  // squared differences, over what noise explains
  BlockMap<State> states_;
  std::vector<Sample> samples_;
  bool any_ = false;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_MOTION_STILL_AREAS_H_
