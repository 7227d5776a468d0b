#include "core/denoise/noise/patch_noise.h"

#include <algorithm>
#include <cmath>

namespace bilateral::denoise {
namespace {

// A weighted least-squares line with one slope, and an intercept for each brightness bin.
class SharedSlope {
 public:
  void Add(int bin, double x, double y, double weight) {
    Sums& sums = bins_[bin];
    sums.weight += weight;
    sums.x += weight * x;
    sums.y += weight * y;
    sums.xx += weight * x * x;
    sums.xy += weight * x * y;
    sums.yy += weight * y * y;
    ++count_;
  }

  struct Fit {
    double slope = 0;
    double uncertainty = HUGE_VAL;
  };
  Fit Result() const {
    Sums centred;
    int freedom = count_ - 1;
    for (const Sums& sums : bins_) {
      if (sums.weight == 0) continue;
      centred.xx += sums.xx - sums.x * sums.x / sums.weight;
      centred.xy += sums.xy - sums.x * sums.y / sums.weight;
      centred.yy += sums.yy - sums.y * sums.y / sums.weight;
      --freedom;
    }
    if (freedom < static_cast<int>(kLeastForMedian) || !(centred.xx > 0)) return {};
    const double slope = centred.xy / centred.xx;
    return {slope,
            std::sqrt(std::max(centred.yy - slope * centred.xy, 0.0) / (freedom * centred.xx))};
  }

 private:
  struct Sums {
    double weight = 0;
    double x = 0;
    double y = 0;
    double xx = 0;
    double xy = 0;
    double yy = 0;
  };

  PerBin<Sums> bins_{};
  int count_ = 0;
};

}  // namespace

void RemoveShading(const NoiseProfile& noise, Readings& readings) {
  if (noise.shading == 0) return;
  for (Reading& reading : readings) {
    const float factor = 1 / noise.ShadingAt(reading.eccentricity);
    for (BandPower* power : {&reading.picture, &reading.predicted, &reading.residual}) {
      for (float& band : power->bands) band *= factor;
    }
  }
}

// With x the history's power and y the residual's, y = N (1 + V) + slope (x - V N). On a flat patch
// that gives the same N for any slope.
std::array<float, kMeasuredBands> RemoveMissedMotion(const PatchKinds& kinds,
                                                     const BrightnessBins& bins,
                                                     Readings& readings) {
  // A slope does not hold far from the patches that it was fitted to.
  constexpr float kLeastRemaining = 0.2F;
  // A picture with this many times its prediction's detail shows something new.
  constexpr float kUncovered = 3;
  // A history that was averaged over changing detail has less of it than the residual.
  constexpr double kSteepest = 1.5;
  const auto counts = [&](int i) {
    const Reading& reading = readings[i];
    return reading.moved && kinds[i].ShowsScene() && reading.predicted.Total() > kLeastVariance &&
           reading.picture.Total() * reading.history_noise < kUncovered * reading.predicted.Total();
  };
  std::array<SharedSlope, kMeasuredBands> lines;
  double typical = 0;
  int count = 0;
  for (int i = 0; i < kinds.Count(); ++i) {
    if (!counts(i)) continue;
    typical += 1 / std::max(readings[i].residual.Total(), kLeastVariance);
    ++count;
  }
  // The scatter of a power grows with it, so flat patches weigh most.
  const auto weight = [&](int i) {
    return 1 / Square(count / typical + readings[i].predicted.Total());
  };
  for (int i = 0; i < kinds.Count(); ++i) {
    if (!counts(i)) continue;
    const Reading& reading = readings[i];
    const float per_noise = 1 / (1 + reading.history_noise);
    for (int band = 0; band < kMeasuredBands; ++band)
      lines[band].Add(bins.BinOf(i), reading.predicted.bands[band] * per_noise,
                      reading.residual.bands[band] * per_noise, weight(i));
  }
  std::array<float, kMeasuredBands> remaining{};
  for (int band = 0; band < kMeasuredBands; ++band) {
    const SharedSlope::Fit fit = lines[band].Result();
    const auto slope = static_cast<float>(std::clamp(fit.slope - fit.uncertainty, 0.0, kSteepest));
    double before = 0;
    double after = 0;
    for (int i = 0; i < kinds.Count() && slope > 0; ++i) {
      Reading& reading = readings[i];
      if (!reading.moved) continue;
      const float left = reading.history_noise;
      float& power = reading.residual.bands[band];
      const float noise = std::max(
          (power - slope * reading.predicted.bands[band]) * (1 + left) / (1 + left - slope * left),
          kLeastRemaining * power);
      if (counts(i)) {
        before += weight(i) * power;
        after += weight(i) * noise;
      }
      power = noise;
    }
    remaining[band] = before > 0 ? static_cast<float>(after / before) : 1;
  }
  return remaining;
}

ShadingError FitShading(const Readings& readings, const std::vector<int>& patches,
                        const BrightnessBins& bins) {
  SharedSlope line;
  for (const int i : patches) {
    const Reading& reading = readings[i];
    line.Add(bins.BinOf(i), reading.eccentricity,
             std::log(reading.residual.Total() / (1 + reading.history_noise)), 1);
  }
  const SharedSlope::Fit fit = line.Result();
  return {static_cast<float>(fit.slope), static_cast<float>(fit.uncertainty)};
}

}  // namespace bilateral::denoise
