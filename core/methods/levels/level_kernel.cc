#include "core/methods/levels/level_kernel.h"

#include <algorithm>
#include <cmath>

#include "core/base/arithmetic.h"

namespace bilateral {
namespace {

// The places between two levels, and the distances between two values, at which errors are tried.
constexpr int kPhases = 4;
constexpr int kDistances = 24;

double FarthestMix(const ChannelSpec& spec) {
  constexpr double kSigmas = 3.2;  // just past the end of a table
  return std::min<double>(kSigmas * spec.range.sigma, spec.RangePeak());
}

double TrueMove(const RangeKernel& kernel, double distance, double other_mass) {
  const double others = other_mass * kernel(distance);
  return distance * others / (kernel(0) + others);
}

}  // namespace

// The variance of a triangle, sampled at whole counts or not.
SharedKernel::SharedKernel(const RangeKernel& kernel, double step, bool whole)
    : kernel_(kernel), step_(step), added_variance_((Square(step) - (whole ? 1 : 0)) / 6) {
  if (kernel.shape == RangeShape::kGaussian) {
    kernel_.sigma = std::sqrt(Square(kernel.sigma) - added_variance_);
  }
}

SharedKernel::Tap SharedKernel::operator()(double counts) const {
  if (kernel_.shape == RangeShape::kGaussian) {
    // The pull is the weight's slope times the variance, which must remain the whole one.
    const double weight = kernel_(counts);
    return {weight, weight * counts * (1 + added_variance_ / Square(kernel_.sigma))};
  }
  // A blur adds half its variance times the second derivative.
  const double sharpening = added_variance_ / Square(step_) / 2;
  Tap tap = {0, 0};
  for (const int side : {-1, 0, 1}) {
    const double distance = counts + side * step_;
    const double share = kernel_(distance) * (side == 0 ? 1 + 2 * sharpening : -sharpening);
    tap = {tap.weight + share, tap.pull + share * distance};
  }
  const double weight = std::max(tap.weight, 0.0);
  return {weight, std::clamp(tap.pull, weight * (counts - step_), weight * (counts + step_))};
}

LevelKernel::LevelKernel(const ChannelSpec& spec, double counts_per_step, bool whole_counts,
                         KernelTrim trim)
    : step(counts_per_step), whole(whole_counts) {
  RangeKernel range = spec.range;
  range.sigma *= trim.narrowing;
  const SharedKernel shared(range, step, whole || step == 1);
  const int radius = std::max(static_cast<int>(std::ceil(spec.RangeReach() / step)), 1);
  const double tipping = spec.range.Reach(1 / spec.spatial.Mass());
  for (int j = 0; j <= radius; ++j) {
    const SharedKernel::Tap tap = shared(j * step);
    const double place = std::min(Square(j * step / tipping), 1.0);
    const double kept = 1 - trim.dent * 4 * place * (1 - place);
    weight.push_back(static_cast<float>(tap.weight * kept));
    pull.push_back(static_cast<float>(tap.pull * kept));
  }
  // Only lone pixels feel the last taps. They may lose a quarter of their 8 levels to them.
  constexpr double kNegligibleMoves = 4;
  const double least_pull = kNegligibleMoves * spec.NegligibleMove() / spec.spatial.Mass();
  while (!spec.Guided() && Radius() > 1 && Radius() * step > tipping && pull.back() <= least_pull) {
    weight.pop_back();
    pull.pop_back();
  }
  const float largest = *std::max_element(weight.begin(), weight.end());
  for (int j = 0; j <= Radius(); ++j) {
    weight[j] /= largest;
    pull[j] /= largest;
  }
  if (whole || spec.Guided()) return;
  // With u = 2 s - 1, a flat picture stays for u + e u (1 - u^2) / (1 + e u^2). The cubic meets
  // that where it is largest, at u^2 = 1 / 3.
  const double e = (weight[0] - weight[1]) / (weight[0] + weight[1]);
  bend = 2 * e / (1 + e / 3);
}

double LevelKernel::LargestMove() const {
  double largest = step;
  for (int j = 1; j <= Radius(); ++j) {
    if (weight[j] > 0) largest = std::max<double>(largest, std::abs(pull[j]) / weight[j]);
  }
  return largest;
}

double LevelKernel::Move(double own, double other, double other_mass) const {
  const auto at_level = [&](int level) {
    double total = 1e-20;
    double sum = 0;
    for (const auto& [value, mass] : {std::pair(own, 1.0), std::pair(other, other_mass)}) {
      const int below = static_cast<int>(std::floor(value / step));
      for (const int bin : {below, below + 1}) {
        const int j = std::abs(bin - level);
        if (j > Radius()) continue;
        const double count = mass * (1 - std::abs(value / step - bin));
        total += count * weight[j];
        sum += count * (bin < level ? -pull[j] : pull[j]);
      }
    }
    return sum / total;
  };
  const int level = static_cast<int>(std::floor(own / step));
  double share = own / step - level;
  share += bend * share * (1 - share) * (2 * share - 1);
  return (1 - share) * at_level(level) + share * at_level(level + 1);
}

double LevelKernel::OnCounts(double counts) const {
  return whole || step == 1 ? std::round(counts) : counts;
}

double LevelKernel::FlatError() const {
  double worst = 0;
  for (int i = 1; i < kDistances; ++i) {
    const double value = OnCounts(step * i / (2 * kDistances));  // the upper half mirrors it
    worst = std::max(worst, std::abs(Move(value, value, 0)));
  }
  return worst;
}

double LevelKernel::EvenMixError(const ChannelSpec& spec) const {
  const double farthest = FarthestMix(spec);
  double worst = 0;
  for (int i = 1; i <= kDistances; ++i) {
    double squares = 0;
    for (int phase = 0; phase < kPhases; ++phase) {
      const double own = OnCounts(step * phase / kPhases);
      // The kernel ends where the range does.
      const double distance = std::min(OnCounts(farthest * i / kDistances), spec.RangePeak() - own);
      squares += Square(Move(own, own + distance, 1) - TrueMove(spec.range, distance, 1));
    }
    worst = std::max(worst, squares / kPhases);
  }
  return std::sqrt(worst);
}

Interval LevelKernel::LonePixelError(const ChannelSpec& spec, Interval own_weight) const {
  const double others = spec.spatial.Mass() - 1;
  const double farthest = std::min<double>(TippingDistance(spec) + spec.range.sigma, spec.Peak());
  const double nearest = std::max(farthest - 2 * spec.range.sigma, 0.0);
  Interval error;
  for (int i = 1; i <= kDistances; ++i) {
    const double distance = OnCounts(nearest + (farthest - nearest) * i / kDistances);
    const double truth = TrueMove(spec.range, distance, others);
    for (int phase = 0; phase < kPhases; ++phase) {
      const double other = OnCounts(step * phase / kPhases);
      const double lowest = std::floor((other - distance) / step) * step;
      if (other - lowest > spec.Peak()) continue;  // no picture has both values
      const auto off = [&](double own) {
        return Move(other - distance, other, others / own) - truth;
      };
      error = {std::min(error.low, off(own_weight.high)),
               std::max(error.high, off(own_weight.low))};
    }
  }
  return error;
}

double MovePerShare(const ChannelSpec& spec) {
  double most = 0;
  for (int i = 1; i <= kDistances; ++i) {
    const double distance = FarthestMix(spec) * i / kDistances;
    const double weight = spec.range(distance) / spec.range(0);
    most = std::max(most, 4 * distance * weight / Square(1 + weight));
  }
  return most;
}

double TippingDistance(const ChannelSpec& spec) {
  return std::min<double>(spec.range.Reach(1 / spec.spatial.Mass()), spec.RangePeak());
}

}  // namespace bilateral
