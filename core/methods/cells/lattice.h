// A published method expands each pixel into components, such as cosines or bins. This says which
// of them a range of values needs.
#ifndef BILATERAL_CORE_METHODS_CELLS_LATTICE_H_
#define BILATERAL_CORE_METHODS_CELLS_LATTICE_H_

#include <cmath>

#include "core/blocks/block_filter.h"
#include "core/methods/cells/cell_grid.h"

namespace bilateral {

// A method's components come in units: a level, a bin, a window, a term. Unit k is centred on the
// value origin + k * step, on one lattice for the whole frame, so a block only ever skips units.
struct Lattice {
  int units = 1;
  double origin = 0;
  double step = 0;    // in counts; 0: every pixel needs every unit
  double serve = 0;   // a pixel reads the units that are nearer than this
  double gather = 0;  // a pixel adds to the units that are nearer than this
  // If not 0, a pixel reads only the unit at its value times this, rounded down, and the next.
  float units_per_count = 0;
  double counts_per_diff = 1;
  int components_per_unit = 2;
  int batch = 1;         // units handled in one pass over the block
  int margin_units = 0;  // expanded on each side of a batch, for mixing
  double cost = 4;       // roughly the instructions to expand or recombine a component's vector

  int Expanded(int count) const { return (count + 2 * margin_units) * components_per_unit; }

  Span Serving(Span values) const { return UnitsWithin(serve, values); }
  Span Gathering(Span values) const { return UnitsWithin(gather, values); }
  Span UnitsWithin(double distance, Span values) const;
  Span ValuesWithin(double distance, Span some_units) const;
};

// Rounds up to a step whose multiples floats hold exactly, however they are added up.
inline double ExactInFloats(double step) { return std::ceil(step * 32) / 32; }

// Enough units `step` apart to cover 0 to `peak`, in batches that suit the cells.
Lattice EvenLattice(double step, int peak, const CellGrid& grid);

FilterTraits ComponentTraits(Method method, const CellGrid& grid, const Lattice& lattice);

// BlockFilter::Work() of a method, for kReferenceLanes. `smoothing` is one component's.
PerStage ComponentWork(const Lattice& lattice, const CellGrid& grid, Size block, double components,
                       bool from_table, double smoothing);

// Whether `filter`, whose Work() is such, takes under about a second for a 640x480 frame whose
// blocks span `span` counts.
bool KeepsTimeLimit(const BlockFilter& filter, double span, const ChannelSpec& spec);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_CELLS_LATTICE_H_
