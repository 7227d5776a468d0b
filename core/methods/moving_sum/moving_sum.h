// The filter as a convolution in three dimensions, by three moving sums along each (Igarashi et
// al.).
#ifndef BILATERAL_CORE_METHODS_MOVING_SUM_MOVING_SUM_H_
#define BILATERAL_CORE_METHODS_MOVING_SUM_MOVING_SUM_H_

#include <memory>

#include "core/blocks/block_filter.h"
#include "core/methods/kernels.h"

namespace bilateral {

// Both kernels must be Gaussian.
std::unique_ptr<BlockFilter> MakeMovingSumFilter(const ChannelSpec& spec);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_MOVING_SUM_MOVING_SUM_H_
