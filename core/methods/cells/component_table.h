// Every value's components, worked out beforehand. A cell's sums are then sums of rows of the
// table, with the vectors lying across components instead of across pixels.
#ifndef BILATERAL_CORE_METHODS_CELLS_COMPONENT_TABLE_H_
#define BILATERAL_CORE_METHODS_CELLS_COMPONENT_TABLE_H_

#include <memory>
#include <vector>

#include "core/base/simd/target.h"
#include "core/image/tile.h"

namespace bilateral {

class ComponentTable {
 public:
  // Cells are summed, and planes written, in groups of this many.
  static constexpr int kGroup = 4;

  virtual ~ComponentTable() = default;

  // Sums `count` columns, from `first`, over each cell of `pixels`: one plane of cells for each.
  // `count` is rounded up to kGroup, and each plane may be overrun by as many floats. `temp` holds
  // kGroup times `count` rounded up to whole vectors.
  virtual void Sum(const Tile& pixels, int first, int count, float* planes, size_t plane_stride,
                   float* temp) const = 0;
};

// Whether a table for `values` samples pays: it must stay in the cache, and a cell must have
// enough pixels to make up for turning its sums around.
bool TablePays(int values, int columns, Size cell);

// `rows` has `columns` floats for each value. The target's vectors must hold a group.
std::unique_ptr<ComponentTable> MakeComponentTable(const std::vector<float>& rows, int columns,
                                                   Size cell, SimdTarget target);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_CELLS_COMPONENT_TABLE_H_
