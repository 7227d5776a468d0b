// Fills the holes of a mask or a depth map, whatever their size. The samples are halved until no
// hole is left. Then each scale's holes are upsampled from the next coarser one, along the colours.
#ifndef BILATERAL_CORE_JOINT_HOLE_PYRAMID_H_
#define BILATERAL_CORE_JOINT_HOLE_PYRAMID_H_

#include <vector>

#include "core/joint/sample_kernels.h"

namespace bilateral {

class HolePyramid {
 public:
  HolePyramid(FitKind kind, Size size, SimdTarget target);

  // Changes only holes, which stay if there is nothing else. The workers need
  // Upsampler::ScratchBytes().
  void Fill(FloatPlane& values, FloatPlane& confidence, const ColourPlanes& colours, int peak,
            Workers& workers);

  size_t Bytes() const;

 private:
  struct Scale {
    SamplePlanes samples;
    Upsampler to_finer;
  };

  bool Halve(const Samples& finer, SamplePlanes& half, Workers& workers) const;
  void FillFrom(const Scale& scale, FloatPlane& values, FloatPlane& confidence,
                const ColourPlanes& colours, int peak, Workers& workers) const;

  SampleKernels kernels_;
  std::vector<Scale> scales_;  // from half the size down to one sample
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_JOINT_HOLE_PYRAMID_H_
