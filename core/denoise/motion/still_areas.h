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

  void Find(const Thumbnails& now, const Thumbnails& before, const CoarseNoise& noise,
            const MotionTuning& tuning);
  void Forget() { length_ = 0; }

  bool Any() const { return any_; }
  // True if the camera is fixed, and nothing has changed around this pixel.
  bool Unchanged(int x, int y) const { return any_ && still_.Nearest(x / kSide, y / kSide) != 0; }
  // True if all of these samples of the coarsest thumbnail stand still, and need no search.
  bool Covers(const Block& samples) const {
    if (!any_) return false;
    const int right = std::min(samples.x + samples.size.width, still_.Count().width);
    for (int y = samples.y; y < std::min(samples.y + samples.size.height, still_.Count().height);
         ++y) {
      for (int x = samples.x; x < right; ++x) {
        if (still_.At(x, y) == 0) return false;
      }
    }
    return true;
  }
  size_t Bytes() const {
    return 2 * changes_.Bytes() + still_.Bytes() + 2 * samples_.capacity() * sizeof(float);
  }

 private:
  struct Sample {
    float slope;
    float change;
  };

  bool CameraIsFixed(const Tile& picture, const MotionTuning& tuning);

  // A running mean of the thumbnail, against which even a slow drift adds up.
  BlockMap<float> mean_;
  int length_ = 0;
  float noise_left_ = 1;
  float fixed_share_ = 0;    // of the pictures in that mean
  BlockMap<float> changes_;  // squared differences, over what noise explains
  BlockMap<uint8_t> still_;
  std::vector<Sample> samples_;
  bool any_ = false;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_MOTION_STILL_AREAS_H_
