// The spatial kernel as a weighted sum of concentric boxes (Gunturk, section III).
#ifndef BILATERAL_CORE_METHODS_MULTIBOX_BOX_FIT_H_
#define BILATERAL_CORE_METHODS_MULTIBOX_BOX_FIT_H_

#include <vector>

#include "core/methods/cells/cell_grid.h"

namespace bilateral {

struct WeightedBox {
  Size radius;  // in cells
  double weight = 0;
};

struct BoxFit {
  Size cell;
  std::vector<WeightedBox> boxes;  // the smallest first
};

// At most `boxes` of them; 0 follows spec.quality.
BoxFit FitBoxes(const ChannelSpec& spec, int boxes);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_MULTIBOX_BOX_FIT_H_
