#include "core/denoise/planes/dct_grids.h"

#include <cmath>

namespace bilateral::denoise {
namespace {

// The first 1, 2, 4, 8 and 16 of them are each a lattice, so that all grids share one window.
constexpr DctGrids::Offset kOffsets[DctGrids::kMostGrids] = {
    {0, 0}, {4, 4}, {4, 0}, {0, 4}, {2, 2}, {6, 6}, {6, 2}, {2, 6},
    {2, 0}, {6, 4}, {6, 0}, {2, 4}, {0, 2}, {4, 6}, {4, 2}, {0, 6}};

// A sensor's noise of a few counts needs sixteenths.
constexpr int kMostFractionBits = 4;

}  // namespace

DctGrids::DctGrids(int count, unsigned turn, float largest_correction) : count(count) {
  // Turns stay among the first four, whose halo is the narrowest.
  constexpr unsigned kTurningGrids = 4;
  std::copy_n(kOffsets + turn * count % kTurningGrids, count, offsets.begin());
  while (fraction_bits < kMostFractionBits &&
         largest_correction * static_cast<float>(2 << fraction_bits) < INT16_MAX)
    ++fraction_bits;

  std::array<double, kCell> sine{};
  for (int i = 0; i < kCell; ++i) sine[i] = std::sin(kPi * (i + 0.5) / kCell);
  for (int i = 0; i < kFrequencies; ++i) {
    const auto weight = [&](Offset offset) {
      return sine[(i % kCell + offset.x) % kCell] * sine[(i / kCell + offset.y) % kCell];
    };
    double total = 0;
    for (int grid = 0; grid < count; ++grid) total += weight(kOffsets[grid]);
    window[i] = static_cast<float>(weight({}) / total * (1 << fraction_bits));
  }
}

const PerFrequency& DctNormalisation() {
  static const PerFrequency table = [] {
    const auto power = [](int k) {
      return k == 0 ? kCell : 2 * kCell * Square(std::cos(k * kPi / (2 * kCell)));
    };
    PerFrequency made{};
    for (int i = 0; i < kFrequencies; ++i)
      made[i] = static_cast<float>(1 / (power(i / kCell) * power(i % kCell)));
    return made;
  }();
  return table;
}

}  // namespace bilateral::denoise
