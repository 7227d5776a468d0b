// A picture's brightness at a quarter and at a sixteenth of its size, where the search for motion
// starts and the noise is looked up.
#ifndef BILATERAL_CORE_DENOISE_MOTION_THUMBNAILS_H_
#define BILATERAL_CORE_DENOISE_MOTION_THUMBNAILS_H_

#include "core/denoise/planes/colour_frame.h"
#include "core/denoise/planes/pyramid.h"

namespace bilateral::denoise {

class Thumbnails {
 public:
  static constexpr int kCount = 2;
  static constexpr int kShrink = 4;  // from each to the next

  static Size Shrunk(Size size) { return Halved(Halved(size)); }

  Thumbnails(Size picture, SimdTarget target);

  void Make(const ColourFrame& frame, Workers& workers) const;
  const WorkPlane& operator[](int index) const { return planes_[index]; }
  size_t Bytes() const { return memory_.Size(); }

 private:
  const PyramidKernels* kernels_;
  Buffer memory_;
  std::array<WorkPlane, kCount> planes_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_MOTION_THUMBNAILS_H_
