// Which way each tap rounds. Taps that round differently make up for each other's errors, provided
// that they see the same value, so every likely set of such taps gets an even mix.
#ifndef BILATERAL_CORE_METHODS_DIRECT_DITHER_H_
#define BILATERAL_CORE_METHODS_DIRECT_DITHER_H_

#include <array>
#include <vector>

#include "core/methods/direct/window.h"

namespace bilateral {

constexpr int kTapsPerStep = 4;

struct DitheredTap {
  int x = 0;
  int y = 0;
  int rounding = 0;  // added to the distance before it is halved
};

// Four taps of one weight. Where there are several keys, a tap's place says which it reads.
struct DitheredStep {
  std::array<DitheredTap, kTapsPerStep> taps;
  double weight = 0;
};

// Heaviest first. Every rounding is below `roundings`.
std::vector<DitheredStep> DitheredSteps(const Window& window, int roundings);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_DIRECT_DITHER_H_
