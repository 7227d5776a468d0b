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
  // True if the camera is fixed, and nothing has changed around these samples of the coarsest
  // thumbnail. Those outside it count as the nearest.
  bool Covers(const Block& samples) const {
    if (!any_) return false;
    const auto [width, height] = still_.Count();
    const Span columns = {std::min(samples.x, width - 1),
                          std::min(samples.x + samples.size.width, width) - 1};
    int all = 1;
    for (int y = samples.y; y < samples.y + samples.size.height; ++y) {
      const uint8_t* row = &still_.At(0, std::clamp(y, 0, height - 1));
      for (int x = columns.low; x <= columns.high; ++x) all &= row[x];
    }
    return all != 0;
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
