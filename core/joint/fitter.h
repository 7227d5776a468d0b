// Fits a stream of masks or depth maps to its guide: samples the guide's colours, steadies a mask
// over time, rates each sample, fills holes, and upsamples.
#ifndef BILATERAL_CORE_JOINT_FITTER_H_
#define BILATERAL_CORE_JOINT_FITTER_H_

#include <optional>
#include <vector>

#include "core/joint/hole_pyramid.h"
#include "core/joint/sample_kernels.h"

namespace bilateral {

// For one field of a grey stream, or for all its rows if it is progressive.
class Fitter {
 public:
  struct Options {
    int invalid_value;
    bool fill_holes;
    double temporal_strength;
    // How many calls ago the guide showed what the input shows. The samples take their colours from
    // that frame, so that a subject that has moved since still matches them.
    int input_age;
  };

  // The input is nowhere larger than the guide.
  Fitter(FitKind kind, const Layout& input, const Layout& guide, int field, int fields,
         SimdTarget target);

  void Run(const InputFrame& in, const InputFrame& guide, const OutputFrame& out,
           const Options& options, Workers& workers);

  size_t Bytes() const;

 private:
  // Running means of a mask and of its samples' colours, whose noise would shake the outline too.
  struct History {
    FloatPlane values;
    ColourPlanes colours;
    FloatPlane change;  // of the latest colours
    std::vector<float> some_changes;
  };

  void StartFrame(int input_age);
  bool LoadSamples(const InputRows& rows, int invalid_value, Workers& workers);
  void Steady(const ColourPlanes& colours, double strength, Workers& workers);
  float StillChange();

  FitKind kind_;
  SimdTarget target_;
  int field_;
  int fields_;
  int input_rows_;  // these two count all fields
  int output_rows_;
  Size from_;
  Size to_;
  Size tap_spacing_;
  PlaneReader input_;
  GuideColours guide_;
  SampleKernels kernels_;
  Upsampler upsampler_;
  std::vector<int32_t> centre_columns_;  // the guide's, for each column of samples
  size_t scratch_bytes_;

  FloatPlane values_;
  FloatPlane confidence_;
  std::vector<ColourPlanes> colours_;  // of the latest guide frames, the newest first
  std::optional<History> history_;
  std::optional<HolePyramid> pyramid_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_JOINT_FITTER_H_
