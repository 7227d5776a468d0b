#include "core/denoise/planes/dct_grids.h"

#include <cmath>

namespace bilateral::denoise {
namespace {

// The first 1, 2, 4 and 8 of them are each a lattice.
constexpr DctGrids::Offset kOffsets[DctGrids::kMostGrids] = {{0, 0}, {4, 4}, {4, 0}, {0, 4},
                                                             {2, 2}, {6, 6}, {6, 2}, {2, 6}};

// A sensor's noise of a few counts needs sixteenths.
constexpr int kMostFractionBits = 4;

int ShrinkOf(int frequency) { return frequency % kCell < kShrunkColumns ? kColumnShrink : 1; }

}  // namespace

DctGrids::DctGrids(int count, unsigned turn, float largest_correction) : count(count) {
  // Turns stay among the first four, whose halo is the narrowest.
  constexpr unsigned kTurningGrids = 4;
  std::copy_n(kOffsets + turn * count % kTurningGrids, count, offsets.begin());
  while (fraction_bits < kMostFractionBits &&
         largest_correction * static_cast<float>(2 << fraction_bits) < INT16_MAX)
    ++fraction_bits;

  std::array<float, kCell> sine{};
  for (int i = 0; i < kCell; ++i) sine[i] = static_cast<float>(std::sin(kPi * (i + 0.5) / kCell));
  PerFrequency totals{};  // by place in a cell
  for (int grid = 0; grid < count; ++grid) {
    for (int i = 0; i < kFrequencies; ++i) {
      const int x = (i % kCell + offsets[grid].x) % kCell;
      const int y = (i / kCell + offsets[grid].y) % kCell;
      totals[i] += sine[x] * sine[y];
      windows[grid][y].words[x] = static_cast<int16_t>(sine[x] * sine[y] / totals[i] * INT16_MAX);
    }
  }
}

const PerFrequency& DctNormalisation() {
  static const PerFrequency table = [] {
    const auto power = [](int k) {
      return k == 0 ? kCell : 2 * kCell * Square(std::cos(k * kPi / (2 * kCell)));
    };
    PerFrequency made{};
    for (int i = 0; i < kFrequencies; ++i)
      made[i] = static_cast<float>(Square(ShrinkOf(i)) / (power(i / kCell) * power(i % kCell)));
    return made;
  }();
  return table;
}

const WordsPerFrequency& InverseDctFractions() {
  static const WordsPerFrequency table = [] {
    WordsPerFrequency made{};
    for (int i = 0; i < kFrequencies; ++i) {
      const int doublings = kVerticalDoublings[i / kCell] + kHorizontalDoublings[i % kCell];
      made[i] = EightWords::Of(std::ldexp(DctNormalisation()[i] * kDctGrowth, 15 - doublings) /
                               static_cast<float>(ShrinkOf(i)));
    }
    return made;
  }();
  return table;
}

}  // namespace bilateral::denoise
