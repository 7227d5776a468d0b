// Constant-time methods smooth sums over cells, not pixels, and interpolate between the cells.
// Cells grow with the spatial sigma, so the kernel is only ever a few cells wide.
#ifndef BILATERAL_CORE_METHODS_CELLS_CELL_GRID_H_
#define BILATERAL_CORE_METHODS_CELLS_CELL_GRID_H_

#include <vector>

#include "core/image/tile.h"
#include "core/methods/kernels.h"

namespace bilateral {

constexpr int kLargestCell = 32;

// Estimates that decide whether a method runs, or warns, count the instructions of vectors of this
// many floats, as in AVX2, whatever the target.
constexpr int kReferenceLanes = 8;

// Where the cells of one block lie. They are on one lattice for the whole plane. Node i is the
// centre of a cell, and pixels [i * cell, (i + 1) * cell) lie between nodes i and i + 1.
struct CellGrid {
  Size cell;    // the width is a power of two
  Size radius;  // of the smoothing, in cells

  // The pixels that the first cell starts before the block.
  Size Lead() const {
    return {radius.width * cell.width + cell.width / 2,
            radius.height * cell.height + cell.height / 2};
  }
  Size Halo() const {
    return {Lead().width, Lead().height + (cell.height > 1 ? cell.height % 2 : 0)};
  }
  Size Nodes(Size block) const {
    return {block.width / cell.width + (cell.width > 1 ? 1 : 0),
            block.height / cell.height + (cell.height > 1 ? 1 : 0)};
  }
  Size Cells(Size block) const {
    return {Nodes(block).width + 2 * radius.width, Nodes(block).height + 2 * radius.height};
  }
  // The pixels of all the cells.
  Tile Covered(const Tile& in) const {
    const Size cells = Cells(in.size);
    return {in.Row(-Lead().height) - Lead().width,
            in.stride,
            {cells.width * cell.width, cells.height * cell.height}};
  }
};

// How far a pixel lies from the node before it, in cells; `offset` is below `cell`.
inline double NodeFraction(int offset, int cell) {
  return (offset + (cell % 2 == 0 ? 0.5 : 0.0)) / cell;
}

// The largest plainly summed cells that keep the accuracy of spec.quality.
Size AccurateCell(const ChannelSpec& spec);

// From the centre outward, where it is 1.
std::vector<double> GaussianTaps(double sigma, int radius);

// The variance of a Gaussian window, which ends at three sigmas.
double WindowVariance(double sigma);

// A Gaussian on cells, from the centre outward, with exactly this variance. It ends
// `more_taps` after the cell in which the true window would.
std::vector<double> TapsOfVariance(double variance, int more_taps);

// For a table, the sigma of a Gaussian that needs cells as small, as a share of the table's own.
double SmoothnessOfTable(const SpatialKernel& kernel);

// What is left to smooth along one axis, as a variance in cells, after the summing and the
// interpolation have blurred.
double RemainingVariance(double sigma, int cell);

// The spatial kernel on cells: one quadrant, from the centre outward.
struct CellKernel {
  // For cells that are summed plainly, and interpolated. Not for a box.
  CellKernel(const SpatialKernel& kernel, Size cell);
  CellKernel(const std::vector<double>& across, const std::vector<double>& down) {
    SetProduct(across, down);
  }
  // For cells whose summing and interpolation add these variances, in cells squared.
  CellKernel(const SpatialKernel& kernel, Size cell, double blur_x, double blur_y);

  double At(int x, int y) const { return weights[y * (radius.width + 1) + x]; }
  // Of all four quadrants.
  double Total() const;

  Size radius;
  std::vector<double> weights;

 private:
  void SetProduct(const std::vector<double>& across, const std::vector<double>& down);
  void SetTable(const SpatialKernel& kernel, Size cell, double blur_x, double blur_y);
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_CELLS_CELL_GRID_H_
