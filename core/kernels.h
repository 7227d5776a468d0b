// The two weight functions of the filter, and everything else that defines it on one channel.
#ifndef BILATERAL_CORE_KERNELS_H_
#define BILATERAL_CORE_KERNELS_H_

#include <vector>

#include "core/settings.h"
#include "core/simd/target.h"

namespace bilateral {

struct RangeKernel {
  RangeShape shape = RangeShape::kGaussian;
  double sigma = 1;  // in counts, the unit of a raw sample
  std::vector<double> table;

  // At most 1.
  double operator()(double counts) const;
  // The distance beyond which no weight exceeds `weight`.
  double Reach(double weight) const;
  // The sigma of a Gaussian that pulls pixels about as far.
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
  // The sum of all weights over the centre's: how far the neighbours can outweigh a pixel.
  double Mass() const;
};

struct ChannelSpec {
  SpatialKernel spatial;
  RangeKernel range;
  int depth = 8;
  int invalid_value = -1;
  Quality quality = Quality::kNormal;
  SimdTarget target = 0;

  int Peak() const { return (1 << depth) - 1; }
  double CountsPerLevel() const { return Peak() / 255.0; }

  template <typename T>
  T ByQuality(T fast, T normal, T high) const {
    if (quality == Quality::kNormal) return normal;
    return quality == Quality::kFast ? fast : high;
  }

  // The distance beyond which a whole window of samples barely moves a lone pixel: by less than
  // half a level, and by less than a twentieth of the range sigma. At most Peak().
  double RangeReach() const;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_KERNELS_H_
