#include "core/methods/direct/byte_tables.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bilateral {
namespace {

// Two weights add up within a byte, and two products with signed bytes within a word.
constexpr int kLargestWeight = INT8_MAX;
// Each product in words is rounded, by up to half a unit.
constexpr int kLargestSum = INT16_MAX - INT16_MAX / 32;

// Rounds one entry's weights, step by step. Each step takes on the errors of those before it, so
// that the sum over the window stays right, and so do the sums over every other row, column and
// diagonal, which the finest patterns pick out.
class WeightRounder {
 public:
  uint8_t Round(const DitheredStep& step, double weight) {
    // The whole sum counts double: it decides where a lone pixel tips.
    std::array<double, 4> signs = {2};
    for (const DitheredTap& tap : step.taps) {
      const auto sign = [](int position) {
        return (position % 2 == 0 ? 1.0 : -1.0) / kTapsPerStep;
      };
      signs[1] += sign(tap.x);
      signs[2] += sign(tap.y);
      signs[3] += sign(tap.x + tap.y);
    }
    const double owed = std::inner_product(signs.begin(), signs.end(), errors_.begin(), 0.0) /
                        std::inner_product(signs.begin(), signs.end(), signs.begin(), 0.0);
    const auto rounded =
        static_cast<uint8_t>(std::clamp<double>(weight + owed + 0.5, 0, kLargestWeight));
    for (size_t i = 0; i < signs.size(); ++i) errors_[i] += signs[i] * (weight - rounded);
    return rounded;
  }

 private:
  std::array<double, 4> errors_{};
};

// No two samples that share this entry are further apart, in the unit that is summed: counts in
// words, and keys in bytes.
double Farthest(const ChannelSpec& spec, const RangeTable& range, size_t entry) {
  const double counts =
      std::min<double>(static_cast<double>(entry + 1) * range.counts_per_entry, spec.Peak()) +
      range.counts_per_key;
  return range.lanes == Lanes::kWords ? counts : counts / range.counts_per_key;
}

// The most that four taps can add to a sum of weighted distances.
template <typename Weights>
double LargestWeightedDiff(const ChannelSpec& spec, const RangeTable& range,
                           const Weights& weights) {
  double largest = 0;
  for (size_t i = 0; i < range.weights.size(); ++i) {
    largest = std::max(largest, Farthest(spec, range, i) * weights[i]);
  }
  return kTapsPerStep * largest;
}

// As large as lets one run hold all of `weighted differences`, which are in counts times weights.
int ValueShift(const ChannelSpec& spec, const RangeTable& range,
               const std::vector<double>& weighted_diffs) {
  // More runs are better than dropping more bits, which would show as steps in a ramp.
  constexpr int kMostBitsDropped = 2;
  const auto fitting = [](double counts) {
    return static_cast<int>(std::floor(std::log2(kLargestSum / std::max(counts, 1.0))));
  };
  double total = 0;
  for (const double weighted_diff : weighted_diffs) total += weighted_diff;
  return std::min(
      {std::max(fitting(total / kWholeWeight), -kMostBitsDropped),
       fitting(*std::max_element(weighted_diffs.begin(), weighted_diffs.end()) / kWholeWeight),
       fitting(Farthest(spec, range, range.weights.size() - 1))});
}

std::vector<int> RunLengths(const std::vector<double>& weighted_diffs, double limit) {
  std::vector<int> lengths = {0};
  double sum = 0;
  for (const double weighted_diff : weighted_diffs) {
    sum += weighted_diff;
    if (sum > limit && lengths.back() > 0) {
      lengths.push_back(0);
      sum = weighted_diff;
    }
    ++lengths.back();
  }
  return lengths;
}

}  // namespace

std::optional<ByteTables> MakeByteTables(const ChannelSpec& spec, const Window& window,
                                         const RangeTable& range) {
  // Below it, rounding the centre's weight, or the others', shows in a pixel that has few likes.
  constexpr int kLeastCentreWeight = 24;
  if (window.taps.empty()) return std::nullopt;
  const bool in_words = range.lanes == Lanes::kWords;
  // A heavy window, such as a wide box, may give up one bit of its weights to fit their sum.
  const double fitting = kLargestSum * window.taps.front().weight / spec.spatial.Mass() - 1;
  double heaviest = std::clamp<double>(fitting, kLargestWeight / 2.0, kLargestWeight);
  if (!in_words) {
    // Less 1, which a weight can gain in rounding.
    heaviest =
        std::min(heaviest, kLargestSum / LargestWeightedDiff(spec, range, range.weights) - 1);
  }
  // Half of a word's range is left to the other weights.
  const double own_weight = window.centre_weight * spec.range(0);
  ByteTables tables;
  tables.centre_weight = static_cast<int>(
      std::min(heaviest * own_weight / window.taps.front().weight, kLargestSum / 2.0));
  if (tables.centre_weight < kLeastCentreWeight) return std::nullopt;
  const double gain = tables.centre_weight / own_weight;

  std::vector<WeightRounder> rounders(range.weights.size());
  std::vector<double> weighted_diffs;
  int total_weight = tables.centre_weight;
  for (const DitheredStep& weighted : DitheredSteps(window, 1 << range.halvings)) {
    ByteStep& step = tables.steps.emplace_back();
    step.taps = weighted.taps;
    for (size_t i = 0; i < rounders.size(); ++i) {
      step.weights[i] = rounders[i].Round(weighted, gain * weighted.weight * range.weights[i]);
    }
    total_weight += kTapsPerStep * *std::max_element(step.weights.begin(), step.weights.end());
    weighted_diffs.push_back(LargestWeightedDiff(spec, range, step.weights));
    if (total_weight > kLargestSum || (!in_words && weighted_diffs.back() > INT16_MAX))
      return std::nullopt;
  }
  if (in_words) tables.value_shift = ValueShift(spec, range, weighted_diffs);
  tables.run_lengths = RunLengths(
      weighted_diffs,
      in_words ? std::ldexp(kLargestSum * kWholeWeight, -tables.value_shift) : INT16_MAX);
  return tables;
}

}  // namespace bilateral
