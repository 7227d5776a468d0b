#include "core/denoise/strength.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace bilateral {
namespace {

// A constant; the texture; how much rougher coarse scales are than the noise; the noise level.
using Terms = std::array<double, 4>;

// Each gives a logarithm. Flat scenes get a wide filter. Texture, and a spectrum that keeps rising
// as a picture's does, get a weak one.
struct Fit {
  Terms softening;  // over the noise
  Terms spatial;
  Terms range;  // over the noise
};

constexpr Fit kWhite = {
    {0.53, -1.51, -0.61, -0.42}, {0.72, -0.63, -0.97, 0.47}, {0.37, 0.16, -0.28, -0.15}};
constexpr Fit kCameraLuma = {
    {1.16, -0.55, -1.23, -0.43}, {1.47, -0.2, -0.17, 0.14}, {1.32, -0.52, -1.12, -0.7}};
constexpr Fit kCameraChroma = {
    {-0.15, -0.05, 0.1, 0.15}, {2.15, -0.06, -0.05, 0.01}, {0.62, -0.44, -0.2, -0.47}};

double Blend(double a, double b, double share_of_b) {
  return std::pow(a, 1 - share_of_b) * std::pow(b, share_of_b);
}

}  // namespace

Noise NoiseOf(const Survey& survey, const Noise* luma) {
  // White noise is as rough at the middle scale as at the fine one; a camera's about 3 times.
  double correlation = std::clamp(std::log2(survey.middle / survey.fine / 1.3), 0.0, 1.0);
  double if_correlated = 1.15 * std::min(survey.middle, 3.5 * survey.fine);
  if (luma != nullptr) {
    correlation = std::max(correlation, luma->correlation);
    if_correlated = 0.75 * Blend(survey.coarse, luma->deviation, 0.6);
  }
  const double in_space = Blend(survey.fine, if_correlated, correlation);
  if (survey.change == 0) return {in_space, in_space, correlation};

  // Still texture is not noise, and nor is motion. Encoders freeze some of the grain, though.
  const double in_time = std::max(survey.change, 0.7 * in_space);
  return {std::min(in_space, 1.1 * in_time), std::min(in_time, (1 + 0.2 * correlation) * in_space),
          correlation};
}

Strength StrengthFor(const Survey& survey, const Noise& noise, bool chroma, double counts_per_level,
                     double noise_left) {
  const Terms terms = {1, std::clamp(std::log(survey.texture / noise.deviation), 0.0, 2.2),
                       std::clamp(std::log(survey.coarse / noise.deviation), -0.4, 1.2),
                       std::clamp(std::log(noise.deviation / counts_per_level / 4), -1.0, 0.7)};
  const auto fitted = [&](Terms Fit::*part) {
    const auto of = [&](const Fit& fit) {
      return std::exp(std::inner_product(terms.begin(), terms.end(), (fit.*part).begin(), 0.0));
    };
    return Blend(of(kWhite), of(chroma ? kCameraChroma : kCameraLuma), noise.correlation);
  };
  return {std::min(fitted(&Fit::softening), 2.0) * noise.deviation,
          std::clamp(fitted(&Fit::spatial) * std::pow(noise_left, 0.25), 0.7, 6.0),
          fitted(&Fit::range) * noise.deviation * std::pow(noise_left, 0.15)};
}

bool NearEnough(double in_use, double wanted) {
  constexpr double kDeadBand = 1.16;
  return wanted < in_use * kDeadBand && in_use < wanted * kDeadBand;
}

}  // namespace bilateral
