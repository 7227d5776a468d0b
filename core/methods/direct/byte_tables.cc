#include "core/methods/direct/byte_tables.h"

#include <algorithm>
#include <cmath>

namespace bilateral {
namespace {

constexpr int kLargestWeight = 127;
constexpr int kLargestSum = INT16_MAX;
constexpr int kTapsPerStep = 4;

struct WeightedStep {
  std::array<ByteStep::Half, 2> halves;
  double weight;
};

std::vector<WeightedStep> GroupInFours(const std::vector<Tap>& taps) {
  std::vector<WeightedStep> steps;
  const Tap* unpaired = nullptr;
  // A lone pair on an axis is taken twice, at half its weight.
  const auto flush = [&] {
    if (unpaired == nullptr) return;
    const ByteStep::Half half = {unpaired->x, unpaired->y};
    steps.push_back({{half, half}, unpaired->weight / 2});
    unpaired = nullptr;
  };
  for (const Tap& tap : taps) {
    if (tap.Images() == kTapsPerStep) {
      steps.push_back({{{{tap.x, tap.y}, {-tap.x, tap.y}}}, tap.weight});
    } else if (unpaired != nullptr && unpaired->weight == tap.weight) {
      steps.push_back({{{{tap.x, tap.y}, {unpaired->x, unpaired->y}}}, tap.weight});
      unpaired = nullptr;
    } else {
      flush();
      unpaired = &tap;
    }
  }
  flush();
  return steps;
}

// The most that one step can add to a sum of weighted distances, in the units summed.
double LargestPull(const ByteStep& step, const ChannelSpec& spec, GuideScale scale) {
  double largest = spec.depth > 8 ? 0 : 1;
  for (int i = 0; i < kEntriesPerChunk * scale.chunks; ++i) {
    const double distance = spec.depth > 8 ? std::max<double>(i, scale.unit + 2)
                                           : (scale.unit > 1 ? i + 1 : i) * scale.unit + 1;
    largest = std::max(largest, distance * step.weights[i]);
  }
  return kTapsPerStep * largest;
}

}  // namespace

std::optional<GuideScale> ChooseGuideScale(const ChannelSpec& spec, int least_chunks) {
  constexpr int kDeepest = 12;
  if (spec.depth > kDeepest || spec.invalid_value >= 0) return std::nullopt;
  const bool deep = spec.depth > 8;
  // Rounding a guide moves a pixel on an edge by up to 0.4 units, and a lone one by 2 or more.
  const double normal_levels =
      std::min(4.2, 27 / std::pow(std::log(spec.spatial.Mass()) + 0.01, 1.6));
  double coarsest = std::min(spec.CountsPerLevel() * spec.ByQuality(8.3, normal_levels, 1.0),
                             spec.range.sigma / spec.ByQuality(2.5, deep ? 6.0 : 4.5, 8.0));
  if (spec.range.shape == RangeShape::kCustom) coarsest = 1;
  for (int chunks = least_chunks; chunks <= kMostChunks; ++chunks) {
    // The last entry serves every larger distance, so it lies beyond the reach.
    double unit = std::max((spec.RangeReach() + 1) / (kEntriesPerChunk * chunks - 1), 1.0);
    if (deep) unit = std::max<double>(std::ceil(unit), 1 << (spec.depth - 8));
    if (unit <= std::clamp<double>(coarsest, 1, INT8_MAX / 2)) return GuideScale{unit, chunks};
  }
  return std::nullopt;
}

std::optional<ByteTables> MakeByteTables(const ChannelSpec& spec, const Window& window,
                                         GuideScale scale) {
  constexpr double kLeastOwnWeight = 0.5;
  constexpr double kNegligible = 1e-6;
  const double own_weight = window.centre_weight * spec.range(0);
  if (window.taps.empty() || window.taps.front().weight < kNegligible ||
      own_weight < kLeastOwnWeight) {
    return std::nullopt;
  }
  const double gain = kLargestWeight / window.taps.front().weight;
  const int entries = kEntriesPerChunk * scale.chunks - 1;
  std::vector<double> range(entries);
  for (int i = 0; i < entries; ++i) range[i] = gain * spec.range(i * scale.unit);

  ByteTables tables;
  tables.centre_weight = gain * own_weight;
  // Rounding errors pass to the next step, so the many light taps keep their total weight.
  std::vector<double> owed(entries);
  double total_weight = 0;
  double run_pull = 0;
  for (const WeightedStep& weighted : GroupInFours(window.taps)) {
    ByteStep step;
    step.halves = weighted.halves;
    for (int i = 0; i < entries; ++i) {
      owed[i] += weighted.weight * range[i];
      step.weights[i] = static_cast<uint8_t>(std::clamp<double>(owed[i] + 0.5, 0, kLargestWeight));
      owed[i] -= step.weights[i];
    }
    total_weight += kTapsPerStep * *std::max_element(step.weights.begin(), step.weights.end());
    const double pull = LargestPull(step, spec, scale);
    if (pull > kLargestSum || total_weight > kLargestSum) return std::nullopt;
    run_pull += pull;
    if (run_pull > kLargestSum) {
      tables.steps.back().ends_run = true;
      run_pull = pull;
    }
    tables.steps.push_back(step);
  }
  tables.steps.back().ends_run = true;
  return tables;
}

}  // namespace bilateral
