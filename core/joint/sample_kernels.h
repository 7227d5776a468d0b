// Prepares the samples of a mask or a depth map for the Upsampler, at the input's size. A kernel
// that takes `y` writes that row of its last argument, borders included.
#ifndef BILATERAL_CORE_JOINT_SAMPLE_KERNELS_H_
#define BILATERAL_CORE_JOINT_SAMPLE_KERNELS_H_

#include "core/base/simd/target.h"
#include "core/joint/float_plane.h"
#include "core/joint/upsampler.h"

namespace bilateral {

struct SamplePlanes {
  explicit SamplePlanes(Size size)
      : values(size), confidence(size), colours(NewColourPlanes(size)) {}

  Samples ForReading() const { return {values, confidence, colours}; }

  FloatPlane values;
  FloatPlane confidence;
  ColourPlanes colours;
};

struct SampleKernels {
  // The invalid value becomes kHole. Returns whether the row has one.
  bool (*load_values)(const uint16_t* samples, int invalid_value, int y, FloatPlane& values);
  // Takes `row` at `columns`, which go on for a vector past the plane's width.
  void (*pick_columns)(const float* row, const int32_t* columns, int y, FloatPlane& plane);
  // The root mean square distance between two frames' colours, over 3x3 samples.
  void (*measure_change)(const ColourPlanes& before, const ColourPlanes& after, int y,
                         FloatPlane& change);
  // Moves `mean` towards `fresh`. It keeps the share `most` of itself where the change is at most
  // `still`, and less above that.
  void (*steady)(const FloatPlane& fresh, const FloatPlane& change, float still, float most, int y,
                 FloatPlane& mean);
  void (*rate_mask)(const FloatPlane& values, int peak, int y, FloatPlane& confidence);
  void (*rate_depth)(const FloatPlane& values, Size tap_spacing, int y, FloatPlane& confidence);
  // Of each 2x2 samples, keeps the one with the most confidence: a mean would belong to no surface.
  // Returns whether the row has a hole.
  bool (*halve)(const Samples& finer, int y, SamplePlanes& half);
  // Gives the holes among `count` samples the values of `filled`. It goes on to the vector's end.
  void (*fill_holes)(const uint16_t* filled, int count, float* values, float* confidence);
};

SampleKernels SampleKernelsFor(SimdTarget target);

// Calls task(y, thread) for each row of a plane.
template <typename Task>
void ForEachRow(Workers& workers, Size plane, const Task& task) {
  constexpr int kBandRows = 16;
  RunBlocks(workers, {BlockGrid{plane, {plane.width, kBandRows}}},
            [&](int, const BlockJob& job, int thread) {
              for (int j = 0; j < job.block.size.height; ++j) task(job.block.y + j, thread);
            });
}

}  // namespace bilateral

#endif  // BILATERAL_CORE_JOINT_SAMPLE_KERNELS_H_
