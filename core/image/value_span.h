// How much of the 16-bit range a grey picture uses.
#ifndef BILATERAL_CORE_IMAGE_VALUE_SPAN_H_
#define BILATERAL_CORE_IMAGE_VALUE_SPAN_H_

#include "core/image/frame.h"

namespace bilateral {

bool IsGrey16(const Format& format);

// The distance from the 1st to the 99th percentile of a grid of samples, in counts. It leaves out
// `invalid_value`, and 0 and 65535, with which sensors mark holes. The format must be IsGrey16().
int ValueSpan(const Layout& layout, const InputFrame& frame, int invalid_value);

}  // namespace bilateral

#endif  // BILATERAL_CORE_IMAGE_VALUE_SPAN_H_
