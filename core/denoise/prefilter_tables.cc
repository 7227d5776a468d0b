#include "core/denoise/prefilter_tables.h"

#include <algorithm>
#include <cmath>

#include "core/arithmetic.h"

namespace bilateral {
namespace {

constexpr std::array<double, kStates> kWeights = {
    1 / 16.0, 1 / 12.0, 1 / 10.0, 1 / 8.0, 1 / 7.0, 1 / 6.0, 1 / 5.0, 1 / 4.0,
    1 / 3.0,  0.41,     0.5,      0.6,     0.72,    0.85,    1,       1};
// One more frame in the mean turns a weight w into about w / (1 + w).
constexpr PrefilterTables::ByState kNextStates = {0, 0, 1, 2, 3, 4,  5,  6,
                                                  7, 8, 8, 9, 9, 10, 10, kFreshState};

// The root mean square difference over a window, in deviations, that is surely motion.
constexpr double kMoving = 2.8;
constexpr int kWindowArea = 25;
constexpr int kEnergySteps = 18;  // up to kMoving; the last few count as motion too

int Rounded(double value) { return static_cast<int>(std::lround(value)); }

uint8_t NearestState(double weight) {
  const auto nearer = [weight](double a, double b) {
    return std::abs(a - weight) < std::abs(b - weight);
  };
  return std::min_element(kWeights.begin(), kWeights.end(), nearer) - kWeights.begin();
}

}  // namespace

PrefilterTables::PrefilterTables(int depth, int invalid_value, const Noise& noise,
                                 double temporal_strength, double softening)
    : depth(depth), invalid_value(invalid_value), next_state(kNextStates) {
  const int lanes_per_count = 1 << (16 - depth);
  this->softening = Rounded(std::min<double>(softening * lanes_per_count, INT16_MAX));

  // Rounding alone is noise of 0.3 counts. Above the upper bound, a window's energy would saturate.
  const double deviation = std::min(std::max(noise.flicker, 0.3) * lanes_per_count, 4864.0);
  scale = std::clamp(Rounded(2048 / deviation), 1, 2048);
  reach = INT16_MAX / scale;
  const double unit = Square(deviation * scale) / 65536;
  noise_energy = Rounded(unit);
  // Correlated noise varies more from window to window.
  const double calm = 1 + 0.2 * noise.correlation;
  const double step = (Square(kMoving) - Square(calm)) / kEnergySteps;
  calm_energy = Rounded(kWindowArea * unit * Square(calm));
  per_energy = Rounded(65536 / (kWindowArea * unit * step));
  largest_lag = Rounded(deviation * (0.7 + 1.3 * noise.correlation));

  for (int i = 0; i < kStates; ++i) {
    const double motion = (std::sqrt(Square(calm) + step * (i + 0.5)) - calm) / (kMoving - calm);
    least_state[i] = NearestState(1 - std::pow(1 - motion, 1.5));
    const double newest = std::max(kWeights[i], std::pow(kWeights[0], temporal_strength));
    weight[i] = Rounded(kWholeWeight * newest);
    detail_kept[i] = std::min(Rounded(kWholeWeight * (1 - newest)), kWholeWeight - 1);
    level_kept[i] = Rounded(kWholeWeight * Square(1 - newest));
  }
  least_state.front() = 0;
  least_state.back() = kFreshState;
}

}  // namespace bilateral
