// The constants with which masks and depth maps are fitted. `tests/benchmark/fitting.py` measures
// their errors against the truth, and is how to judge a change to any of them.
#ifndef BILATERAL_CORE_JOINT_TUNING_H_
#define BILATERAL_CORE_JOINT_TUNING_H_

namespace bilateral {

enum class FitKind { kMask, kDepth };

struct FitTuning {
  int radius;  // of the window, in taps
  // Taps are about this many output pixels apart, or one sample if that is more. So the window also
  // spans the blurred edge of an input that was enlarged elsewhere.
  double least_tap_distance;
  // Of the Gaussian of distance, in taps: when they are neighbouring samples, and when they skip
  // some.
  double spatial_sigma;
  double sparse_spatial_sigma;
  // A colour distance d weighs 1 / (1 + (d / colour_scale)^2)^2 + least_colour_weight. With that
  // floor, a pixel unlike all its samples is decided by distance.
  float colour_scale;
  float least_colour_weight;
  // The confidence of a sample that mixes two things, so that its colour says little of its value:
  // a mask at half its range, or a depth in the air between two surfaces.
  float mixed_confidence;
};

constexpr FitTuning kMaskTuning = {2, 4, 0.7, 0.7, 10, 1e-4F, 0.01F};
constexpr FitTuning kDepthTuning = {1, 3, 0.8, 2.5, 25, 1e-3F, 0.1F};

constexpr const FitTuning& TuningFor(FitKind kind) {
  return kind == FitKind::kMask ? kMaskTuning : kDepthTuning;
}

// Mask samples agree if they span at most this share of the range: 4 levels, a model's idle noise.
constexpr float kMaskAgreement = 1.0F / 64;

// Depths lie on one surface if they differ by at most this share, plus one count for rounding.
constexpr float kSurfaceTolerance = 0.03F;
// A depth is in the air if the step across it is this many times the slope on both sides together.
constexpr float kStepOverSlope = 6;

// A filled hole counts for less than a measurement.
constexpr float kFilledConfidence = 0.1F;

// At temporal-strength=1, the share of its last value that a mask sample keeps. The variance of a
// model's jitter falls to (1 - 0.8) / (1 + 0.8), a ninth.
constexpr float kMostHistory = 0.8F;
// A sample counts as still while the root mean square change of colour over 3x3 samples is within
// this many times the frame's median, which is taken for the noise. Gaussian noise stays there 98%
// of the time.
constexpr float kStillOverMedian = 1.45F;
// Bounds on that limit, in levels: for a clean picture, and for a pan, whose median is no noise.
constexpr float kLeastStillChange = 3;
constexpr float kMostStillChange = 16;
// From this many times the limit, a sample keeps no history.
constexpr float kMovingOverStill = 1.5F;

}  // namespace bilateral

#endif  // BILATERAL_CORE_JOINT_TUNING_H_
