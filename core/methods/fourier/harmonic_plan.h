// The fit, the cells and the scales of the words that the harmonic filter uses for one spec.
#ifndef BILATERAL_CORE_METHODS_FOURIER_HARMONIC_PLAN_H_
#define BILATERAL_CORE_METHODS_FOURIER_HARMONIC_PLAN_H_

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "core/methods/fourier/harmonic_fit.h"

namespace bilateral {

// Two nodes add up within a word, rounding and all.
constexpr int kLargestNode = (1 << 14) - 256;

constexpr int kLargestHarmonicSide = 4;

struct HarmonicPlan {
  // Pixels are shared between nodes as on a TentAxis. A cell of one pixel is its own node.
  struct Side {
    int pixels;
    std::vector<double> taps;  // on the nodes, from the centre outward

    int Radius() const { return static_cast<int>(taps.size()) - 1; }
    // In cells, on each side of a block.
    int Halo() const { return Radius() + 1; }
  };

  // Of the cosines and sines that the nodes are multiplied by. The recurrence grows to the count
  // times as much, and so may the sum of the products.
  int OwnAmplitude() const { return 2 * kLargestNode / fit.Count(); }
  // Of those that are summed. A node's shares of a column add up to twice the cell's height.
  int SummedAmplitude() const { return std::min(kLargestNode / (2 * down.pixels), OwnAmplitude()); }
  int FullNode() const { return SummedAmplitude() * 2 * down.pixels; }
  // The product of two full nodes and a full cosine.
  double FullProduct() const { return std::ldexp(2.0 * FullNode() * OwnAmplitude(), -15); }
  // Nodes are scaled by their harmonic's diff over this.
  double LargestDiff() const;
  // The sum of the weights of a window of one value.
  double FullWeight() const;
  // Root mean squares.
  SumErrors Rounding() const;

  // Vector instructions.
  double Work(Size block, int lanes) const;

  HarmonicFit fit;
  Side across;
  Side down;
};

// The plan of least work that keeps spec.quality, if there is one. None that is sure to take more
// than `most_work` instructions for a vector of samples is tried.
std::optional<HarmonicPlan> PlanHarmonics(const ChannelSpec& spec, double most_work = HUGE_VAL);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_FOURIER_HARMONIC_PLAN_H_
