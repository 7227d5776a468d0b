// The shiftable filter, fitted to each frame's local dynamic range (Ghosh and Chaudhury).
#ifndef BILATERAL_CORE_METHODS_FOURIER_FOURIER_H_
#define BILATERAL_CORE_METHODS_FOURIER_FOURIER_H_

#include <map>
#include <memory>

#include "core/blocks/block_filter.h"
#include "core/cells/smoother.h"
#include "core/kernels.h"
#include "core/methods/fourier/cosine_fit.h"

namespace bilateral {

// At high quality and moderate sigmas it has no cells, whose error would exceed the fit's.
std::unique_ptr<Smoother> MakeFourierSmoother(const ChannelSpec& spec);

// Algorithm 1. No two samples of a window may differ by more than fit.half_period.
std::unique_ptr<BlockFilter> MakeFourierFilter(const ChannelSpec& spec, const CosineFit& fit);

// One filter for each local range met so far.
class FourierFilters {
 public:
  struct Fitted {
    std::unique_ptr<BlockFilter> filter;  // null: the range kernel is too narrow for this range
    int terms = 0;
    double error_bound = 0;  // in 8-bit levels
  };

  // A `tolerance` of 0 follows spec.quality.
  FourierFilters(const ChannelSpec& spec, double tolerance);

  // Measures the range that For() wants.
  const BlockFilter& Probe() const { return *probe_; }

  // Depends on `local_range` alone, and stays valid. Nearby ranges share one fit.
  const Fitted& For(int local_range);

 private:
  ChannelSpec spec_;
  double tolerance_;
  std::unique_ptr<BlockFilter> probe_;
  std::map<int, Fitted> by_range_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_FOURIER_FOURIER_H_
