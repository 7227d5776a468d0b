// Most methods do more work the more range sigmas neighbouring samples span. With a range sigma of
// a few 16-bit counts that is a handful on a depth map, and thousands on noise. A guard measures
// each frame, and hands one with too much contrast over to another filter.
#ifndef BILATERAL_CORE_PLAN_CONTRAST_GUARD_H_
#define BILATERAL_CORE_PLAN_CONTRAST_GUARD_H_

#include <functional>
#include <memory>

#include "core/blocks/prepass.h"
#include "core/methods/kernels.h"

namespace bilateral {

// Concludes with `usual` if is_fast_enough(span), where `span` is the mean of the counts that the
// plane's patches span.
std::unique_ptr<Prepass> MakeContrastGuard(const ChannelSpec& spec, Size patch,
                                           std::function<bool(double)> is_fast_enough,
                                           FilterChoice usual, HandOver hand_over);

}  // namespace bilateral

#endif  // BILATERAL_CORE_PLAN_CONTRAST_GUARD_H_
