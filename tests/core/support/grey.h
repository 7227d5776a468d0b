// Filters pictures as grey frames.
#ifndef BILATERAL_TESTS_CORE_SUPPORT_GREY_H_
#define BILATERAL_TESTS_CORE_SUPPORT_GREY_H_

#include <string>

#include "core/blocks/block_filter.h"
#include "core/filter.h"
#include "core/methods/kernels.h"
#include "tests/support/reference.h"

namespace bilateral::test {

constexpr Method kConstantTimeMethods[] = {Method::kLevels, Method::kFourier, Method::kChebyshev,
                                           Method::kMultibox, Method::kMovingSum};
constexpr Method kAllMethods[] = {Method::kAuto,     Method::kDirect,    Method::kLevels,
                                  Method::kFourier,  Method::kChebyshev, Method::kMultibox,
                                  Method::kMovingSum};

// With Gaussian kernels. `range` is in 8-bit levels.
ChannelSpec SpecOf(SimdTarget target, int depth, double spatial, double range);

// Only the one-lane target lacks the kernels in words and bytes.
bool HasVectors(SimdTarget target);

// On one thread.
Settings SettingsOf(Method method, double sigma_spatial, double sigma_range);

struct Filtered {
  Picture picture;
  Stats stats;
  std::string warning;
};

Filtered Run(Filter& filter, const Picture& input, const Settings& settings);
Filtered Run(SimdTarget target, const Picture& input, const Settings& settings);

// Through the block driver alone.
Filtered Run(const BlockFilter& filter, SimdTarget target, const Picture& input);

// Fails the test unless the result is that close to the definition, with no warning.
Filtered ExpectAccurate(SimdTarget target, const Picture& input, const Settings& settings,
                        double psnr, double worst = 255);

}  // namespace bilateral::test

#endif  // BILATERAL_TESTS_CORE_SUPPORT_GREY_H_
