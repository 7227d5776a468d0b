// The range kernel between the bins of a histogram, and the errors that their spacing causes.
#ifndef BILATERAL_CORE_METHODS_LEVELS_BIN_KERNEL_H_
#define BILATERAL_CORE_METHODS_LEVELS_BIN_KERNEL_H_

#include <vector>

#include "core/methods/error_model.h"

namespace bilateral {

// The range kernel for bins `step` counts apart. A sample is shared between the two bins around it,
// which widens any kernel, so this one is narrower by as much.
class SharedKernel {
 public:
  // With `whole`, the bins lie on whole counts, so that some samples are not shared at all.
  SharedKernel(const RangeKernel& kernel, double step, bool whole);

  // A bin `counts` above a pixel has this weight, and this weight times its distance.
  struct Tap {
    double weight;
    double weighted_diff;
  };
  Tap operator()(double counts) const;

 private:
  RangeKernel kernel_;
  double step_;
  double added_variance_;  // in counts squared
};

// Changes to the range kernel that make up for errors made elsewhere.
struct KernelTrim {
  double narrowing = 1;  // multiplies the sigma
  // The largest share that is taken off a weight. None is taken at 0, nor from the tipping
  // distance.
  double bias_correction = 0;
};

// The offset of a pixel at bin k is sum(weighted_diff[j] * (bin[k + j] - bin[k - j])) counts, over
// sum(weight[|j|] * bin[k + j]). Between two bins, their offsets are interpolated.
struct BinKernel {
  BinKernel() = default;
  BinKernel(const ChannelSpec& spec, double counts_per_step, bool whole_counts,
            KernelTrim trim = {});

  int Radius() const { return static_cast<int>(weight.size()) - 1; }
  double LargestOffset() const;

  // Errors in counts, on pictures of two values, wherever those lie between the bins: how far a
  // flat picture moves; the error where both values are as common; and that of a lone pixel whose
  // own weight is multiplied by anything in `own_weight`, positive toward its neighbours.
  double FlatError() const;
  double EvenMixError(const ChannelSpec& spec) const;
  Interval LonePixelError(const ChannelSpec& spec, const ErrorModel& model,
                          Interval own_weight) const;

  double step = 1;
  bool whole = true;
  // Linear interpolation moves a flat picture by up to a thirtieth of a step, which only whole
  // counts round away. Otherwise the upper bin's share s gains bend * s (1 - s) (2 s - 1).
  double bend = 0;
  std::vector<float> weight;  // at most 1
  std::vector<float> weighted_diff;

 private:
  // Of a pixel at `own`, with a mass of 1, among others at `other`.
  double Offset(double own, double other, double other_mass) const;
  double OnCounts(double counts) const;
};

// The promise for the worst pixel is made for Gaussian range kernels without a guide.
inline bool BoundsLonePixels(const ChannelSpec& spec) {
  return spec.range.shape == RangeShape::kGaussian && !spec.Guided();
}

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_BIN_KERNEL_H_
