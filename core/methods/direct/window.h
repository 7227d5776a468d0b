// The taps of the spatial kernel that are worth their cost.
#ifndef BILATERAL_CORE_METHODS_DIRECT_WINDOW_H_
#define BILATERAL_CORE_METHODS_DIRECT_WINDOW_H_

#include <vector>

#include "core/image/tile.h"
#include "core/methods/kernels.h"

namespace bilateral {

// Stands for its mirror images too, so neither offset is negative.
struct Tap {
  int x = 0;
  int y = 0;
  double weight = 0;

  int Images() const { return x > 0 && y > 0 ? 4 : 2; }
};

struct Window {
  // Unless the window is to be `whole`, leaves out the lightest taps, as far as spec.quality
  // allows, and shares their weight among the others.
  Window(const ChannelSpec& spec, bool whole);

  std::vector<Tap> taps;  // heaviest first, without the centre
  double centre_weight;
  Size radius;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_DIRECT_WINDOW_H_
