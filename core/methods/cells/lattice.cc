#include "core/methods/cells/lattice.h"

#include <algorithm>
#include <cmath>

namespace bilateral {

Span Lattice::UnitsWithin(double distance, Span values) const {
  if (step == 0) return {0, units - 1};
  const double first = std::floor((values.low - origin - distance) / step) + 1;
  const double last = std::ceil((values.high - origin + distance) / step) - 1;
  return {static_cast<int>(std::max(first, 0.0)), static_cast<int>(std::min(last, units - 1.0))};
}

Span Lattice::ValuesWithin(double distance, Span some_units) const {
  if (step == 0) return {0, UINT16_MAX};
  return {static_cast<int>(std::floor(origin + some_units.low * step - distance)) + 1,
          static_cast<int>(std::ceil(origin + some_units.high * step + distance)) - 1};
}

Lattice EvenLattice(double step, int peak, const CellGrid& grid) {
  Lattice lattice;
  lattice.step = step;
  lattice.units = static_cast<int>(std::ceil(peak / step)) + 1;
  // Larger batches pass over the pixels less often, but their planes must stay in the cache.
  constexpr int kLargestBatch = 16;
  const int fitting = 2 * std::max(static_cast<int>(grid.cell.Area()), 2);
  lattice.batch = std::min({+kLargestBatch, fitting, lattice.units});
  return lattice;
}

FilterTraits ComponentTraits(Method method, const CellGrid& grid, const Lattice& lattice) {
  constexpr int kWidestFloatVector = 16;
  FilterTraits traits;
  traits.method = method;
  traits.halo = grid.Halo();
  traits.grain = {std::max(grid.cell.width, kWidestFloatVector), grid.cell.height};
  traits.smallest_block = std::max(kWidestFloatVector, traits.halo.width);
  double fixed_units = lattice.units;
  if (lattice.step > 0) {
    fixed_units = 2 * std::min(lattice.serve, lattice.gather) / lattice.step;
    traits.components_per_count = lattice.components_per_unit / lattice.step;
  }
  traits.fixed_components = fixed_units * lattice.components_per_unit;
  traits.description = "up to " + std::to_string(lattice.units * lattice.components_per_unit) +
                       " components on " + std::to_string(grid.cell.width) + "x" +
                       std::to_string(grid.cell.height) + " cells";
  return traits;
}

PerStage ComponentWork(const Lattice& lattice, const CellGrid& grid, Size block, double components,
                       bool from_table, double smoothing) {
  // Vector instructions, as counted in component_filter-inl.h and component_table.cc.
  constexpr double kToSkipOrStart = 8;  // a vector of pixels, in each pass
  constexpr double kToSumColumns = 8;   // a vector of one component, in each row of cells
  constexpr double kToInterpolate = 14;
  constexpr double kToTurnACell = 1.5;  // for each component
  constexpr double kToDivide = 16;
  constexpr int kRowsAtOnce = 2;
  const double units = components / lattice.components_per_unit;
  const double passes = std::max(units / lattice.batch, 1.0);
  // The share of passes that some pixel of a vector is near, if they are as varied as can be.
  const auto busy = [&](double reach) {
    if (lattice.step == 0) return 1.0;
    const double pixels = kReferenceLanes * std::min(grid.cell.height, kRowsAtOnce);
    return std::min(pixels * (lattice.batch + 2 * reach / lattice.step - 1) / std::max(units, 1.0),
                    1.0);
  };
  const auto cells = static_cast<double>(grid.Cells(block).Area());
  const double covered = cells * static_cast<double>(grid.cell.Area()) / kReferenceLanes;
  const double expanded = components + passes * lattice.Expanded(0);
  const double expand =
      from_table
          ? expanded * (2 * covered + kToTurnACell * cells) + passes * 2 * covered * kReferenceLanes
          : covered * (passes * kToSkipOrStart + expanded * (kToSumColumns / grid.cell.height +
                                                             busy(lattice.gather) * lattice.cost));
  const double recombine =
      static_cast<double>(block.Area()) / kReferenceLanes *
      (passes * kToSkipOrStart + kToDivide +
       components * busy(lattice.serve) * (lattice.cost + kToInterpolate / grid.cell.height));
  return {0, expand, components * smoothing, recombine};
}

bool KeepsTimeLimit(const BlockFilter& filter, double span, const ChannelSpec& spec) {
  // An instruction takes about 0.4 ns on a 2.4 GHz Zen 1.
  constexpr double kMostPerPixel = 1 / 0.4e-9 / (640 * 480);
  const double components = filter.Traits().Components(std::min<double>(span, spec.Peak()));
  return spec.samples_per_pixel * filter.WorkPerSample(components) <= kMostPerPixel;
}

}  // namespace bilateral
