// Smooths one component on its cells, at a cost that does not grow with the spatial sigma.
#ifndef BILATERAL_CORE_METHODS_CELLS_SMOOTHER_H_
#define BILATERAL_CORE_METHODS_CELLS_SMOOTHER_H_

#include <memory>
#include <vector>

#include "core/base/arena.h"
#include "core/methods/cells/cell_grid.h"

namespace bilateral {

// The floats from one plane of cells to the next: room to overrun, and an odd number of cache
// lines, which spreads the planes over every set of the cache.
inline size_t PaddedPlane(size_t floats) {
  return (DivideUp(floats * sizeof(float) + Arena::kOverrun, Arena::kAlignment) | 1) *
         Arena::kAlignment / sizeof(float);
}

class Smoother {
 public:
  virtual ~Smoother() = default;

  const CellGrid& Grid() const { return grid_; }

  virtual size_t TempFloats(Size cells) const = 0;
  // Roughly the vector instructions of one Run(), for kReferenceLanes.
  virtual double Work(Size cells) const = 0;

  // `plane` holds `cells` without padding, each a sum of values between -1 and 1. Afterwards node
  // (x, y) is at the place of cell (x, y), and the same whatever the block. A pixel weighs about 1
  // on itself. Both arrays may be overrun as an Arena allows.
  virtual void Run(float* plane, Size cells, float* temp) const = 0;

 protected:
  CellGrid grid_;
};

// Any kernel, as a short sum of separable filters on cells.
std::unique_ptr<Smoother> MakeSeparableSmoother(const CellKernel& kernel, Size cell,
                                                SimdTarget target);
// The same where each float's place holds two words below 2^14, which it leaves no larger.
std::unique_ptr<Smoother> MakePairedSmoother(const CellKernel& kernel, Size cell,
                                             SimdTarget target);

// A box whose outermost samples, at radius + 1, weigh `fraction`.
struct FractionalBox {
  int radius = 0;
  double fraction = 0;

  int Reach() const { return radius + (fraction > 0 ? 1 : 0); }
  double Width() const { return 2 * (radius + fraction) + 1; }
};

// `passes` moving sums along each axis.
std::unique_ptr<Smoother> MakeMovingSumSmoother(FractionalBox across, FractionalBox down,
                                                int passes, Size cell, SimdTarget target);

// The spatial kernel itself, in the cheapest way that keeps the accuracy of spec.quality.
inline std::unique_ptr<Smoother> MakeSmoother(const ChannelSpec& spec) {
  const SpatialKernel& kernel = spec.spatial;
  if (kernel.shape == SpatialShape::kBox) {
    return MakeMovingSumSmoother({kernel.RadiusX()}, {kernel.RadiusY()}, 1, {1, 1}, spec.target);
  }
  const Size cell = AccurateCell(spec);
  return MakeSeparableSmoother(CellKernel(kernel, cell), cell, spec.target);
}

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_CELLS_SMOOTHER_H_
