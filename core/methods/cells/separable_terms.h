// A two-dimensional kernel as a sum of products of one-dimensional ones.
#ifndef BILATERAL_CORE_METHODS_CELLS_SEPARABLE_TERMS_H_
#define BILATERAL_CORE_METHODS_CELLS_SEPARABLE_TERMS_H_

#include <cstdint>
#include <vector>

#include "core/methods/cells/cell_grid.h"

namespace bilateral {

// Taps from the centre outward.
struct SeparableTerm {
  std::vector<float> across;
  std::vector<float> down;
};

// One term for a Gaussian, and never none.
std::vector<SeparableTerm> SeparableTerms(const CellKernel& kernel);

// The sum of the taps' sizes, on both sides of the centre.
double Magnitude(const std::vector<float>& taps);

// The taps times `scale`, as fractions of 2^15, rounded toward 0.
std::vector<int16_t> FixedTaps(const std::vector<float>& taps, double scale);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_CELLS_SEPARABLE_TERMS_H_
