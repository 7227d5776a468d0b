// Cells along one axis whose pixels are shared between nodes, and the errors that they cause.
//
// Node i lies half a pixel before cell i. A pixel is shared between the nodes on both sides of it,
// just as it later reads from both. Summing each cell plainly would be cheaper, but lets through
// three times as much of a pattern whose period is near the cell's side.
#ifndef BILATERAL_CORE_METHODS_CELLS_TENT_AXIS_H_
#define BILATERAL_CORE_METHODS_CELLS_TENT_AXIS_H_

#include <cmath>
#include <vector>

#include "core/methods/error_model.h"

namespace bilateral {

struct TentAxis {
  int side = 2;
  int run = 1;  // this many pixels are summed first, and shared as one

  // The later node's share when a pixel reads, and when it is summed. `offset` is within the cell.
  double ReadShare(int offset) const { return (offset + 0.5) / side; }
  double SumShare(int offset) const { return (offset - offset % run + run / 2.0) / side; }

  // The variance that sharing and reading add, in cells squared.
  double Blur() const;
};

// A Gaussian window, which ends at three sigmas: from the centre outward, summing to 1.
std::vector<double> WindowTaps(double sigma);

// The error, on the worst stripes, for each share of a wave that cells let through.
double ErrorPerLeak(const ChannelSpec& spec, const ErrorModel& model);

// A Gaussian of `sigma` pixels on an axis.
class GaussianOnAxis {
 public:
  // Takes the fewest and narrowest taps whose leak is at most `wanted_leak`, or else the least.
  GaussianOnAxis(TentAxis axis, double sigma, double wanted_leak);

  // From the centre outward, summing to 1. None if the cells alone blur too much.
  const std::vector<double>& Taps() const { return taps_; }

  // The largest error on any sine wave, as a share of the wave, both as root mean squares: for
  // periods near the cell's side or longer, and for those near the run's.
  double CellLeak() const { return cell_leak_; }
  double RunLeak() const { return Leak(taps_, Waves(/*near_run=*/true)); }

  // CellLeak() is against a whole Gaussian with the window's variance. This is against the window,
  // whose cut-off changes a wave by up to 0.6%. Wide range sigmas show that at `high`.
  double WindowLeak() const;

  // A pixel's weight on itself over the true one, wherever it lies in its cell.
  Interval OwnWeight() const;

 private:
  // What all but the taps do to one frequency.
  struct Wave {
    double cosine;  // of its angle from node to node
    double summed;
    double read;
    double images;  // the power that reading puts at other frequencies
    double truth;
    double cycles;  // for each pixel
  };
  std::vector<Wave> Waves(bool near_run) const;
  static double Leak(const std::vector<double>& taps, const std::vector<Wave>& waves);

  TentAxis axis_;
  double sigma_;
  double variance_;  // of the window, in pixels squared
  double cell_leak_ = HUGE_VAL;
  std::vector<double> taps_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_CELLS_TENT_AXIS_H_
