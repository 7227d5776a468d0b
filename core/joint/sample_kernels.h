// Prepares the samples of a mask or a depth map for the Upsampler, at the input's size. Each kernel
// writes row `y` of its last argument, borders included.
#ifndef BILATERAL_CORE_JOINT_SAMPLE_KERNELS_H_
#define BILATERAL_CORE_JOINT_SAMPLE_KERNELS_H_

#include "core/base/simd/target.h"
#include "core/joint/float_plane.h"

namespace bilateral {

struct SampleKernels {
  // The invalid value becomes kHole. Returns whether the row has one.
  bool (*load_values)(const uint16_t* samples, int invalid_value, int y, FloatPlane& values);
  // Takes `row` at `columns`, which go on for a vector past the plane's width.
  void (*pick_columns)(const float* row, const int32_t* columns, int y, FloatPlane& plane);
  // The root mean square distance between two frames' colours, over 3x3 samples.
  void (*measure_change)(const ColourPlanes& before, const ColourPlanes& after, int y,
                         FloatPlane& change);
  // Moves a mask towards its `last` values: by the share `most` where the change is at most
  // `still`, and by less above that.
  void (*steady)(const FloatPlane& last, const FloatPlane& change, float still, float most, int y,
                 FloatPlane& values);
  void (*rate_mask)(const FloatPlane& values, int peak, int y, FloatPlane& confidence);
  void (*rate_depth)(const FloatPlane& values, Size tap_spacing, int y, FloatPlane& confidence);
};

SampleKernels SampleKernelsFor(SimdTarget target);

}  // namespace bilateral

#endif  // BILATERAL_CORE_JOINT_SAMPLE_KERNELS_H_
