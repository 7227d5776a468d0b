#include "core/methods/levels/bin_scale.h"

#include <algorithm>
#include <cmath>

namespace bilateral {
namespace {

constexpr double kFactorOne = 65536;
// A splat reads three bins past the last position, and those must be signed words too.
constexpr int kSpareBins = 4;
// Below this, a sample's share of a bin is too coarse for 16 bits.
constexpr int kFewestPerBin = 64;
// Windows of 252 bins. Larger ones would leave the cache, and smaller ones be mostly margin.
constexpr int kPerBinInWindows = 128;

int StepsInWindow(int per_bin) { return (INT16_MAX + 1) / per_bin - kSpareBins; }

}  // namespace

BinScale BinScale::Whole(int peak, int counts_per_step) {
  BinScale scale;
  scale.peak = peak;
  scale.step = scale.per_bin = counts_per_step;
  scale.bins = peak / counts_per_step + 2;
  scale.served_counts = peak + 1;
  return scale;
}

BinScale BinScale::Scaled(int peak, double counts_per_step, int most_per_bin, double reach) {
  BinScale scale;
  scale.whole = false;
  scale.peak = peak;
  scale.per_bin = most_per_bin;
  const auto fits = [&] { return peak < counts_per_step * (StepsInWindow(scale.per_bin) - 1); };
  while (!fits() && scale.per_bin > kFewestPerBin) scale.per_bin /= 2;
  const bool one_window = fits();
  if (!one_window) scale.per_bin = kPerBinInWindows;

  double factor = scale.per_bin * kFactorOne / counts_per_step;
  for (; std::round(factor) >= kFactorOne; ++scale.shift) factor /= 2;
  scale.factor = static_cast<int>(std::round(factor));
  scale.step = scale.per_bin * kFactorOne / std::ldexp(scale.factor, scale.shift);

  if (one_window) {
    scale.bins = static_cast<int>(peak / scale.step) + 2;
    scale.served_counts = peak + 1;
    return scale;
  }
  const int steps = StepsInWindow(scale.per_bin);
  scale.bins = steps + 2;
  // A pixel reads the bin beyond it, that bin's radius is rounded up, and a bin gathers from
  // a step away.
  scale.margin_counts =
      static_cast<int>(std::min(reach + 3 * scale.step, steps * scale.step / 2.5));
  scale.served_counts = static_cast<int>(steps * scale.step) - 2 * scale.margin_counts;
  return scale;
}

BinScale::Window BinScale::WindowOf(int sample) const {
  const int low = sample / served_counts * served_counts;
  const int high = low + served_counts - 1;
  return {{low, std::min(high, peak)},
          {std::max(low - margin_counts, 0), std::min(high + margin_counts, peak)}};
}

}  // namespace bilateral
