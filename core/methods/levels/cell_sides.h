// The sides of cells that keep the quality.
#ifndef BILATERAL_CORE_METHODS_LEVELS_CELL_SIDES_H_
#define BILATERAL_CORE_METHODS_LEVELS_CELL_SIDES_H_

#include <vector>

#include "core/methods/cells/tent_axis.h"
#include "core/methods/error_model.h"

namespace bilateral {

// The overhang of a block limits the width, and the prepass's strips the height.
constexpr int kLargestSide = 64;

struct CellSide {
  TentAxis axis;
  int radius;
  double error;  // a root mean square, in counts
  double bias_correction = 0;
  Interval own_weight = {1, 1};
  std::vector<double> taps = {};  // of a Gaussian
};

// The widths if `across`, otherwise the heights; the longest first.
std::vector<CellSide> CellSides(const ChannelSpec& spec, const ErrorModel& model, bool across);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_CELL_SIDES_H_
