// Fills the holes of a mask or a depth map, whatever their size. The samples are halved until no
// hole is left. Then each scale's holes are upsampled from the next coarser one, along the colours.
#ifndef BILATERAL_CORE_JOINT_HOLE_PYRAMID_H_
#define BILATERAL_CORE_JOINT_HOLE_PYRAMID_H_

#include <vector>

#include "core/joint/upsampler.h"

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
    FloatPlane values;
    FloatPlane confidence;
    ColourPlanes colours;
    Upsampler to_finer;

    Samples AsSamples() const { return {values, confidence, colours}; }
  };

  static bool Halve(const Samples& finer, Scale& scale, Workers& workers);
  static void FillFrom(const Scale& scale, FloatPlane& values, FloatPlane& confidence,
                       const ColourPlanes& colours, int peak, Workers& workers);

  std::vector<Scale> scales_;  // from half the size down to one sample
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_JOINT_HOLE_PYRAMID_H_
