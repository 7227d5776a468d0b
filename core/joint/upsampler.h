// Joint upsampling of a mask or a depth map. Each output pixel weighs the input samples in a window
// around it by their distance, by their confidence, and by how like its own colour the guide is at
// each sample's centre.
//
// A mask takes their weighted mean. For depth, their weighted median picks a surface, and the pixel
// is interpolated bilinearly among the nearest samples on it. Where all samples in the window
// agree, both only interpolate, and the guide is not read.
#ifndef BILATERAL_CORE_JOINT_UPSAMPLER_H_
#define BILATERAL_CORE_JOINT_UPSAMPLER_H_

#include <vector>

#include "core/blocks/block_grid.h"
#include "core/joint/guide_colours.h"
#include "core/joint/tuning.h"

namespace bilateral {

// The value of a sample with no data. It is far from every surface.
constexpr float kHole = -65536;

// Three planes of one size.
struct Samples {
  const FloatPlane& values;      // in counts, or kHole
  const FloatPlane& confidence;  // 0 for a hole, otherwise up to 1
  const ColourPlanes& colours;   // the guide's, at the samples' centres
};

// For each output pixel along one axis. Each array goes on for a vector, repeating its last entry.
struct WindowAxis {
  WindowAxis(int from, int to, const FitTuning& tuning, int spacing);

  int tap_spacing;                          // in samples
  std::vector<int32_t> nearest;             // the sample at the window's centre
  std::vector<float> offset;                // from that sample, -1/2 to 1/2
  std::vector<std::vector<float>> weights;  // by distance, for each tap
};

struct UpsamplingBlock {
  const Samples& samples;
  const WindowAxis& across;
  const WindowAxis& down;
  const ColourSource& guide;
  int peak;
  int invalid_value;  // for a pixel whose nearest sample is a hole; negative if there are none
  Block block;
  Tile out;
};

class Upsampler {
 public:
  // The most that is read from the guide at once.
  static constexpr Size kGuideBlock = {256, 8};
  static constexpr Size kBlock = {kGuideBlock.width, 64};

  // `from` is nowhere larger than `to`. `tap_spacing` counts samples.
  Upsampler(FitKind kind, Size from, Size to, Size tap_spacing, SimdTarget target);

  // Beside what `guide` needs for kGuideBlock.
  static size_t ScratchBytes();

  // Calls store(Block, Tile) for each block of the result, on any thread.
  template <typename Store>
  void Run(const Samples& samples, const ColourSource& guide, int peak, int invalid_value,
           Workers& workers, const Store& store) const {
    RunBlocks(workers, {grid_}, [&](int, const BlockJob& job, int thread) {
      Arena arena = workers.Scratch(thread);
      const Tile out = {arena.Take<uint16_t>(kBlock.Area()), kBlock.width, job.block.size};
      upsample_({samples, across_, down_, guide, peak, invalid_value, job.block, out}, arena);
      store(job.block, out);
    });
  }

 private:
  WindowAxis across_;
  WindowAxis down_;
  BlockGrid grid_;
  void (*upsample_)(const UpsamplingBlock& job, Arena arena);
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_JOINT_UPSAMPLER_H_
