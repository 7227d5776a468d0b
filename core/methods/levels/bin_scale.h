// Where samples of any depth lie between the bins.
#ifndef BILATERAL_CORE_METHODS_LEVELS_BIN_SCALE_H_
#define BILATERAL_CORE_METHODS_LEVELS_BIN_SCALE_H_

#include <cstdint>

#include "core/image/tile.h"

namespace bilateral {

// The position of a sample that has no weight. It is above all others as an unsigned word, and
// below them as a signed one, so neither a minimum nor a maximum need see it.
constexpr uint16_t kNoPosition = 0xFFFF;

// Kernels work on positions: 15-bit numbers, of which every `per_bin`-th is a bin. Where those
// cannot cover all the samples, overlapping windows on one lattice do, one after another.
struct BinScale {
  // Samples of 10 bits or fewer are their own positions.
  static BinScale Whole(int peak, int counts_per_step);
  // Takes the step nearest to the one asked for that a 16-bit factor gives. `most_per_bin` is a
  // power of two. `reach`, in counts, is how far a window must gather beyond the values it serves.
  static BinScale Scaled(int peak, double counts_per_step, int most_per_bin, double reach);

  struct Window {
    Span served;    // the samples that it filters
    Span gathered;  // those that it needs for that; the lowest has position 0
  };
  Window WindowOf(int sample) const;
  bool OneWindow() const { return served_counts > peak; }

  bool whole = true;
  int peak = 0;
  double step = 1;  // in counts
  int per_bin = 1;
  int bins = 0;  // in a window
  // A position is (counts << shift) * factor >> 16.
  int shift = 0;
  int factor = 0;
  int served_counts = 0;
  int margin_counts = 0;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_LEVELS_BIN_SCALE_H_
