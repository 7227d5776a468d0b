// The two weight functions of the filter, and everything else that defines it on one channel.
#ifndef BILATERAL_CORE_METHODS_KERNELS_H_
#define BILATERAL_CORE_METHODS_KERNELS_H_

#include <vector>

#include "core/base/simd/target.h"
#include "core/image/tile.h"
#include "core/settings.h"

namespace bilateral {

struct RangeKernel {
  RangeShape shape = RangeShape::kGaussian;
  double sigma = 1;  // in counts, the unit of a raw sample
  std::vector<double> table;

  // At most 1.
  double operator()(double counts) const;
  // The distance beyond which no weight exceeds `weight`.
  double Reach(double weight) const;
  // The sigma of a Gaussian that moves pixels about as far.
  double Spread() const;
  // Every approximation relies on a pixel's own weight to steady it. A table may deny it one.
  bool HasSteadyCentre() const { return (*this)(0) >= 0.5; }
  // Sharing samples between bins `step` apart widens a Gaussian. This one widens to ours.
  RangeKernel BeforeSharing(double step) const;
};

struct SpatialKernel {
  SpatialShape shape = SpatialShape::kGaussian;
  double sigma_x = 1;  // in the channel's own samples
  double sigma_y = 1;
  std::vector<double> table;

  // At most 1. Offsets must lie within the radii.
  double operator()(int x, int y) const;
  int RadiusX() const;
  int RadiusY() const;
  int Taps() const { return (2 * RadiusX() + 1) * (2 * RadiusY() + 1); }
  // The sum of all weights over the centre's: how far the neighbours can outweigh a pixel.
  double Mass() const;
};

// Range weights from a second picture.
struct Guidance {
  int depth = 0;            // of the guide's samples; 0: there is no guide
  bool fill_holes = false;  // a hole takes the weighted mean of the valid samples in reach
};

// A hole stays one if the valid samples in reach weigh less than this, where a sample at its own
// place and with its own guide would weigh 1.
constexpr double kLeastWeightToFill = 0.01;

struct ChannelSpec {
  SpatialKernel spatial;
  RangeKernel range;  // on the guide's samples, if there is one
  Guidance guidance;
  int depth = 8;
  int invalid_value = -1;
  Quality quality = Quality::kNormal;
  SimdTarget target = 0;
  Size frame = {640, 480};       // in pixels
  double samples_per_pixel = 1;  // of all the frame's channels, which share its time limit

  int Peak() const { return (1 << depth) - 1; }
  bool Guided() const { return guidance.depth > 0; }
  // These two describe the samples that the range kernel compares.
  int RangePeak() const { return Guided() ? (1 << guidance.depth) - 1 : Peak(); }
  double CountsPerLevel() const { return RangePeak() / 255.0; }

  template <typename T>
  T ByQuality(T fast, T normal, T high) const {
    if (quality == Quality::kNormal) return normal;
    return quality == Quality::kFast ? fast : high;
  }

  // In counts. At `normal`, half a level or a twentieth of the range sigma, whichever is less.
  double NegligibleOffset() const;
  // The distance beyond which a whole window of samples moves a lone pixel by less than that. At
  // most RangePeak().
  double RangeReach() const;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_KERNELS_H_
