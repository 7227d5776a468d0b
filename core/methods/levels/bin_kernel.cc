#include "core/methods/levels/bin_kernel.h"

#include <algorithm>
#include <cmath>

#include "core/base/arithmetic.h"

namespace bilateral {
namespace {

// The places between two bins, and the distances between two values, at which errors are tried.
constexpr int kPhases = 4;
constexpr int kDistances = 24;

double FarthestMix(const ChannelSpec& spec) {
  constexpr double kSigmas = 3.2;  // just past the end of a table
  return std::min<double>(kSigmas * spec.range.sigma, spec.RangePeak());
}

double TrueOffset(const RangeKernel& kernel, double distance, double other_mass) {
  return Offset(distance, other_mass * kernel(distance) / kernel(0));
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
    // The weighted difference is the weight's slope times the variance, which must remain the whole
    // one.
    const double weight = kernel_(counts);
    return {weight, weight * counts * (1 + added_variance_ / Square(kernel_.sigma))};
  }
  // A blur adds half its variance times the second derivative.
  const double sharpening = added_variance_ / Square(step_) / 2;
  Tap tap = {0, 0};
  for (const int side : {-1, 0, 1}) {
    const double distance = counts + side * step_;
    const double share = kernel_(distance) * (side == 0 ? 1 + 2 * sharpening : -sharpening);
    tap = {tap.weight + share, tap.weighted_diff + share * distance};
  }
  const double weight = std::max(tap.weight, 0.0);
  return {weight,
          std::clamp(tap.weighted_diff, weight * (counts - step_), weight * (counts + step_))};
}

BinKernel::BinKernel(const ChannelSpec& spec, double counts_per_step, bool whole_counts,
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
    const double kept = 1 - trim.bias_correction * 4 * place * (1 - place);
    weight.push_back(static_cast<float>(tap.weight * kept));
    weighted_diff.push_back(static_cast<float>(tap.weighted_diff * kept));
  }
  // Only lone pixels feel the last taps. They may lose a quarter of their 8 levels to them.
  constexpr double kNegligibleOffsets = 4;
  const double least_diff = kNegligibleOffsets * spec.NegligibleOffset() / spec.spatial.Mass();
  while (!spec.Guided() && Radius() > 1 && Radius() * step > tipping &&
         weighted_diff.back() <= least_diff) {
    weight.pop_back();
    weighted_diff.pop_back();
  }
  const float largest = *std::max_element(weight.begin(), weight.end());
  for (int j = 0; j <= Radius(); ++j) {
    weight[j] /= largest;
    weighted_diff[j] /= largest;
  }
  if (whole || spec.Guided()) return;
  // With u = 2 s - 1, a flat picture stays for u + e u (1 - u^2) / (1 + e u^2). The cubic meets
  // that where it is largest, at u^2 = 1 / 3.
  const double e = (weight[0] - weight[1]) / (weight[0] + weight[1]);
  bend = 2 * e / (1 + e / 3);
}

double BinKernel::LargestOffset() const {
  double largest = step;
  for (int j = 1; j <= Radius(); ++j) {
    if (weight[j] > 0) largest = std::max<double>(largest, std::abs(weighted_diff[j]) / weight[j]);
  }
  return largest;
}

double BinKernel::Offset(double own, double other, double other_mass) const {
  const auto at_bin = [&](int bin) {
    double total = 1e-20;
    double sum = 0;
    for (const auto& [value, mass] : {std::pair(own, 1.0), std::pair(other, other_mass)}) {
      const int below = static_cast<int>(std::floor(value / step));
      for (const int entry : {below, below + 1}) {
        const int j = std::abs(entry - bin);
        if (j > Radius()) continue;
        const double count = mass * (1 - std::abs(value / step - entry));
        total += count * weight[j];
        sum += count * (entry < bin ? -weighted_diff[j] : weighted_diff[j]);
      }
    }
    return sum / total;
  };
  const int bin = static_cast<int>(std::floor(own / step));
  double share = own / step - bin;
  share += bend * share * (1 - share) * (2 * share - 1);
  return (1 - share) * at_bin(bin) + share * at_bin(bin + 1);
}

double BinKernel::OnCounts(double counts) const {
  return whole || step == 1 ? std::round(counts) : counts;
}

double BinKernel::FlatError() const {
  double worst = 0;
  for (int i = 1; i < kDistances; ++i) {
    const double value = OnCounts(step * i / (2 * kDistances));  // the upper half mirrors it
    worst = std::max(worst, std::abs(Offset(value, value, 0)));
  }
  return worst;
}

double BinKernel::EvenMixError(const ChannelSpec& spec) const {
  const double farthest = FarthestMix(spec);
  double worst = 0;
  for (int i = 1; i <= kDistances; ++i) {
    double squares = 0;
    for (int phase = 0; phase < kPhases; ++phase) {
      const double own = OnCounts(step * phase / kPhases);
      // The kernel ends where the range does.
      const double distance = std::min(OnCounts(farthest * i / kDistances), spec.RangePeak() - own);
      squares += Square(Offset(own, own + distance, 1) - TrueOffset(spec.range, distance, 1));
    }
    worst = std::max(worst, squares / kPhases);
  }
  return std::sqrt(worst);
}

Interval BinKernel::LonePixelError(const ChannelSpec& spec, const ErrorModel& model,
                                   Interval own_weight) const {
  const double others = spec.spatial.Mass() - 1;
  const double farthest = std::min<double>(model.tipping_distance + spec.range.sigma, spec.Peak());
  const double nearest = std::max(farthest - 2 * spec.range.sigma, 0.0);
  Interval error;
  for (int i = 1; i <= kDistances; ++i) {
    const double distance = OnCounts(nearest + (farthest - nearest) * i / kDistances);
    const double truth = TrueOffset(spec.range, distance, others);
    for (int phase = 0; phase < kPhases; ++phase) {
      const double other = OnCounts(step * phase / kPhases);
      const double lowest = std::floor((other - distance) / step) * step;
      if (other - lowest > spec.Peak()) continue;  // no picture has both values
      const auto off = [&](double own) {
        return Offset(other - distance, other, others / own) - truth;
      };
      error = {std::min(error.low, off(own_weight.high)),
               std::max(error.high, off(own_weight.low))};
    }
  }
  return error;
}

}  // namespace bilateral
