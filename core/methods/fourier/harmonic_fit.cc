#include "core/methods/fourier/harmonic_fit.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/methods/fourier/least_squares.h"

namespace bilateral {
namespace {

// Harmonics are of use up to this many radians for each range sigma, where a Gaussian's spectrum
// is down to 1%.
constexpr double kHighestFrequency = 3;
// The kernel repeats, and its next peak must stay this many sigmas beyond the largest distance.
// Longer series do best with more.
constexpr double kGapsInSigmas[] = {3.6, 4.0, 4.5};
// A longer period leaves the sines too little of their amplitude, so wider sigmas count as this
// share of the range.
constexpr double kWidestSigma = 0.8;

// How many times the other value of a picture may outnumber a pixel's own.
std::vector<double> Outnumberings(double mass) {
  return {1, std::pow(mass, 0.25), std::sqrt(mass), std::pow(mass, 0.75), mass};
}

double OffsetError(const HarmonicFit& fit, const HarmonicFit::Point& point, double own,
                   double others) {
  // The filter keeps its divisor from falling below half of a pixel's own weight.
  const double divisor = std::max(own * fit.trace[0].weight + others * point.weight, 0.5);
  return others * point.diff / divisor - Offset(point.distance, others * point.true_weight);
}

// Both series for one period. Each point is weighed by the harm that an error there can do.
class GrowingFit {
 public:
  GrowingFit(const ChannelSpec& spec, double period)
      : outnumberings_(Outnumberings(spec.spatial.Mass())) {
    constexpr double kPointsPerSigma = 6;
    constexpr int kFewestIntervals = 24;
    const double sigma = spec.range.sigma;
    const int intervals =
        std::max(static_cast<int>(kPointsPerSigma * spec.Peak() / sigma), kFewestIntervals);
    fit_.period = period;
    LeastSquares::Column weights;
    LeastSquares::Column diffs;
    for (int i = 0; i <= intervals; ++i) {
      const double distance = 1.0 * spec.Peak() * i / intervals;
      const double weight = spec.range(distance);
      fit_.trace.push_back({distance, weight, 0, 0});
      Harm harm;
      for (const double others : outnumberings_) {
        const double per_diff = std::sqrt(others) / (1 + others * weight);
        // At no distance, the weight is the pixel's own, which scales its every offset.
        const double offset =
            std::max(Offset(distance, others * weight), std::min<double>(sigma, spec.Peak()) / 4);
        harm = {std::max(harm.weight, per_diff * offset), std::max(harm.diff, per_diff)};
      }
      harms_.push_back(harm);
      weights.push_back(harm.weight * weight);
      diffs.push_back(harm.diff * weight * distance);
    }
    weights_ = LeastSquares(weights);
    diffs_ = LeastSquares(diffs);
    for (int i = 0; i <= intervals; ++i) weights[i] = harms_[i].weight;
    weights_.Add(weights);
  }

  const HarmonicFit& AddHarmonic() {
    const double frequency = 2 * kPi * (fit_.Count() + 1) / fit_.period;
    LeastSquares::Column cosines;
    LeastSquares::Column sines;
    for (size_t i = 0; i < harms_.size(); ++i) {
      cosines.push_back(harms_[i].weight * std::cos(frequency * fit_.trace[i].distance));
      sines.push_back(harms_[i].diff * std::sin(frequency * fit_.trace[i].distance));
    }
    weights_.Add(std::move(cosines));
    diffs_.Add(std::move(sines));
    const LeastSquares::Column weights = weights_.Solve();
    fit_.constant = weights[0];
    fit_.weights.assign(weights.begin() + 1, weights.end());
    fit_.diffs = diffs_.Solve();
    fit_.mix_error = 0;
    for (size_t i = 0; i < harms_.size(); ++i) {
      HarmonicFit::Point& point = fit_.trace[i];
      point.weight = point.true_weight - weights_.Residual()[i] / harms_[i].weight;
      point.diff = point.true_weight * point.distance - diffs_.Residual()[i] / harms_[i].diff;
      // Of n + 1 pixels, one errs by e and the others by about e / n.
      for (const double others : outnumberings_) {
        const double error = std::abs(OffsetError(fit_, point, 1, others)) / std::sqrt(others);
        fit_.mix_error = std::max(fit_.mix_error, error);
      }
    }
    return fit_;
  }

 private:
  using Harm = SumErrors;

  std::vector<double> outnumberings_;
  std::vector<Harm> harms_;
  LeastSquares weights_{{}};
  LeastSquares diffs_{{}};
  HarmonicFit fit_;
};

}  // namespace

std::vector<HarmonicFit> FitHarmonics(const ChannelSpec& spec, const ErrorModel& model,
                                      int most_count) {
  constexpr double kLeastShareOfBudget = 0.25;
  const auto period = [&](double gap) {
    return spec.Peak() + gap * std::min(spec.range.sigma, kWidestSigma * spec.Peak());
  };
  std::vector<HarmonicFit> fits;
  if (kHighestFrequency * period(kGapsInSigmas[0]) > 2 * kPi * most_count * spec.range.sigma) {
    return fits;
  }
  std::vector<GrowingFit> growing;
  for (const double gap : kGapsInSigmas) growing.emplace_back(spec, period(gap));
  for (int count = 1; count <= most_count; ++count) {
    const HarmonicFit* best = nullptr;
    for (GrowingFit& one : growing) {
      const HarmonicFit& fit = one.AddHarmonic();
      if (best == nullptr || fit.mix_error < best->mix_error) best = &fit;
    }
    if (best->mix_error <= model.bins) fits.push_back(*best);
    if (best->mix_error <= kLeastShareOfBudget * model.bins) break;
  }
  return fits;
}

double LonePixelError(const HarmonicFit& fit, double mass, Interval own_weight,
                      SumErrors rounding) {
  double worst = 0;
  for (const HarmonicFit::Point& point : fit.trace) {
    const double odds = (mass - 1) * point.true_weight;
    const double noise = mass / (1 + odds) *
                         std::hypot(rounding.diff, rounding.weight * Offset(point.distance, odds));
    for (const double own : {own_weight.low, own_weight.high}) {
      worst = std::max(worst, std::hypot(OffsetError(fit, point, own, mass - own), noise));
    }
  }
  return worst;
}

}  // namespace bilateral
