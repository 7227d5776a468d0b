#include "core/methods/cells/tent_axis.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/arithmetic.h"
#include "core/methods/cells/cell_grid.h"

namespace bilateral {
namespace {

// The frequencies tried in each cycle per cell. An error's peak is a third of a cycle wide.
constexpr int kFrequencies = 14;
// With less left to smooth than this, in cells squared, errors are far past any limit.
constexpr double kLeastVariance = 0.05;

// A longer or wider kernel must leave at most this share of the leak.
constexpr double kWorthAnotherTry = 0.97;

// The response of the mean of `count` samples.
double BoxResponse(int count, double cycles_per_sample) {
  const double sine = std::sin(kPi * cycles_per_sample);
  return count == 1 ? 1 : std::sin(kPi * cycles_per_sample * count) / (count * sine);
}

// Shares in `steps` equal steps are two boxes of that many samples, and one of two.
double TentResponse(int steps, double cycles_per_step) {
  return Square(BoxResponse(steps, cycles_per_step)) * std::cos(kPi * cycles_per_step);
}
double TentVariance(int steps) { return (Square(steps) - 1) / 6 + 0.25; }

// Of taps from the centre outward, to a wave whose angle from tap to tap has this cosine.
double Response(const std::vector<double>& taps, double cosine) {
  double sum = taps[0];
  double cosines[2] = {1, cosine};
  for (size_t i = 1; i < taps.size(); ++i) {
    sum += 2 * taps[i] * cosines[1];
    cosines[0] = std::exchange(cosines[1], 2 * cosine * cosines[1] - cosines[0]);
  }
  return sum;
}

std::vector<double> Normalised(std::vector<double> taps) {
  const double total = Response(taps, 1);
  for (double& tap : taps) tap /= total;
  return taps;
}

}  // namespace

double TentAxis::Blur() const {
  const double summing = (Square(run) - 1) / 12 + Square(run) * TentVariance(side / run);
  return (summing + TentVariance(side)) / Square(side);
}

std::vector<double> WindowTaps(double sigma) {
  return Normalised(GaussianTaps(sigma, static_cast<int>(std::ceil(3 * sigma))));
}

double ErrorPerLeak(const ChannelSpec& spec, const ErrorModel& model) {
  // Stripes of two values change each one's share of a window by a wave of this root mean square.
  const double stripes = std::sqrt(2) / kPi;
  // With a guide, the plan is for stripes of this many levels. A mask of fine detail has more.
  if (spec.Guided()) return stripes * spec.ByQuality(100, 48, 100) * spec.CountsPerLevel();
  // Under a long tail, edges of any height move pixels, and photos come nearer to the worst case.
  constexpr double kOffsetPerSpread = 0.6;
  const double offset = std::max(model.offset_per_share, kOffsetPerSpread * spec.range.Spread());
  return stripes * std::min<double>(offset, spec.Peak());
}

GaussianOnAxis::GaussianOnAxis(TentAxis axis, double sigma, double wanted_leak)
    : axis_(axis), sigma_(sigma), variance_(WindowVariance(sigma)) {
  const double variance = variance_ / Square(axis.side) - axis.Blur();
  if (variance < kLeastVariance) return;
  const std::vector<Wave> waves = Waves(/*near_run=*/false);
  for (const int more_taps : {0, 1, 2}) {
    // Where few taps are left, a little more blur than is right damps more than it distorts.
    for (const double more_variance : {0.0, 0.035, 0.07}) {
      std::vector<double> taps = Normalised(TapsOfVariance(variance + more_variance, more_taps));
      const double leak = Leak(taps, waves);
      if (leak >= kWorthAnotherTry * cell_leak_) continue;
      cell_leak_ = leak;
      taps_ = std::move(taps);
      if (leak <= wanted_leak) return;
    }
  }
}

std::vector<GaussianOnAxis::Wave> GaussianOnAxis::Waves(bool near_run) const {
  const auto [side, run] = axis_;
  std::vector<Wave> waves;
  if (near_run && run == 1) return waves;
  for (int i = 1; i <= (near_run || side == run ? kFrequencies / 2 : kFrequencies - 1); ++i) {
    const double off = static_cast<double>(i) / kFrequencies / side;
    const double cycles = near_run ? 1.0 / run - off : off;  // for each pixel
    const double cosine = std::cos(2 * kPi * cycles * side);
    const double read = TentResponse(side, cycles);
    const double power = 1 - TentVariance(side) / Square(side) * 2 * (1 - cosine);
    waves.push_back({cosine, BoxResponse(run, cycles) * TentResponse(side / run, cycles * run),
                     read, std::max(power - Square(read), 0.0),
                     std::exp(-Square(2 * kPi * cycles) * variance_ / 2), cycles});
  }
  return waves;
}

double GaussianOnAxis::WindowLeak() const {
  const std::vector<double> window = WindowTaps(sigma_);
  std::vector<Wave> waves = Waves(/*near_run=*/false);
  for (Wave& wave : waves) wave.truth = Response(window, std::cos(2 * kPi * wave.cycles));
  return Leak(taps_, waves);
}

// A wave comes out with the wrong amplitude, and with images of it at other frequencies.
double GaussianOnAxis::Leak(const std::vector<double>& taps, const std::vector<Wave>& waves) {
  double worst = 0;
  for (const Wave& wave : waves) {
    const double on_nodes = Response(taps, wave.cosine) * wave.summed;
    worst =
        std::max(worst, Square(on_nodes * wave.read - wave.truth) + Square(on_nodes) * wave.images);
  }
  return std::sqrt(worst);
}

Interval GaussianOnAxis::OwnWeight() const {
  const double truth = axis_.side / (std::sqrt(2 * kPi) * sigma_);
  Interval own = {HUGE_VAL, 0};
  for (int offset = 0; offset < axis_.side; ++offset) {
    const double read = axis_.ReadShare(offset);
    const double sum = axis_.SumShare(offset);
    const double same_node = read * sum + (1 - read) * (1 - sum);
    const double weight = (same_node * taps_[0] + (1 - same_node) * taps_[1]) / truth;
    own = {std::min(own.low, weight), std::max(own.high, weight)};
  }
  return own;
}

}  // namespace bilateral
