#include "core/methods/direct/range_table.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "core/base/arithmetic.h"
#include "core/methods/error_model.h"

namespace bilateral {
namespace {

// Differences saturate there, so it stands for any larger one too.
constexpr int kFarthestKey = INT8_MAX;

// Judges wrong range weights on the two hardest pictures: a fine pattern of two values, where all
// pixels err alike, and lone pixels, which their neighbours outweigh.
class Judge {
 public:
  explicit Judge(const ChannelSpec& spec)
      : model_(spec), mass_(spec.spatial.Mass()), own_weight_(spec.range(0)) {
    TraceRangeKernel(spec, [&](int distance, double weight) {
      trace_.emplace_back(distance, weight);
      if (!Tolerates(distance, weight, distance, 0)) reach_ = distance + 1;
    });
  }

  // The distance from which weights may be 0.
  int Reach() const { return reach_; }

  bool Tolerates(const RangeTable& table) const {
    if (RoundingNoise(table) > model_.weights) return false;
    const bool scaled = table.lanes == Lanes::kScaledBytes;
    // How far the mean distance between keys can be off.
    const int keys = KeyCount(table.lanes);
    const bool exact = std::fmod(keys, table.counts_per_key) == 0;
    const double slip = exact ? 0 : table.counts_per_key / keys;
    return std::all_of(trace_.begin(), trace_.end(), [&](const std::pair<int, double>& point) {
      const auto tolerates = [&](double seen) {
        return Tolerates(point.first, point.second, scaled ? seen : point.first,
                         Interpolated(table, seen));
      };
      return point.first == 0 ||
             (tolerates(std::max(point.first - slip, 0.0)) && tolerates(point.first + slip));
    });
  }

 private:
  static double Entry(const RangeTable& table, size_t index) {
    return index < table.weights.size() ? table.weights[index] : 0;
  }

  static double Interpolated(const RangeTable& table, double distance) {
    const double position = distance / table.counts_per_entry;
    const auto below = static_cast<size_t>(position);
    const double fraction = position - static_cast<double>(below);
    return (1 - fraction) * Entry(table, below) + fraction * Entry(table, below + 1);
  }

  bool Tolerates(int distance, double weight, double distance_seen, double weight_seen) const {
    const auto within_budget = [&](double neighbours) {
      const double odds = neighbours / own_weight_;
      const double error =
          Offset(distance_seen, odds * weight_seen) - Offset(distance, odds * weight);
      return std::abs(error) <= model_.ForWeights(neighbours);
    };
    return within_budget(1) && within_budget(std::sqrt(mass_)) && within_budget(mass_);
  }

  // In texture, each tap rounds at random. That has a deviation of 1 / sqrt(6) of the step in its
  // weighted difference, and a Gaussian window averages twice as many taps as they weigh.
  double RoundingNoise(const RangeTable& table) const {
    const double key_step = table.lanes == Lanes::kScaledBytes ? table.counts_per_key : 0;
    double step = 0;
    for (size_t i = 0; i < table.weights.size() && table.counts_per_entry > 1; ++i) {
      const double distance = (static_cast<double>(i) + 0.5) * table.counts_per_entry;
      if (distance > trace_.back().first) break;
      step = std::max(step, distance * std::abs(Entry(table, i) - Entry(table, i + 1)));
    }
    return std::hypot(step, key_step) / std::sqrt(6 * 2 * std::max(mass_ - 1, 1.0));
  }

  ErrorModel model_;
  double mass_;
  double own_weight_;
  int reach_ = 0;
  std::vector<std::pair<int, double>> trace_;
};

int UsableEntries(const TableShape& shape) {
  return std::min(shape.entries, kFarthestKey >> shape.halvings);
}

RangeTable Tabulate(const ChannelSpec& spec, Lanes lanes, const TableShape& shape,
                    double counts_per_key) {
  RangeTable table;
  table.lanes = lanes;
  table.halvings = shape.halvings;
  const double values = spec.Peak() + 1;
  table.key_scale = std::max(static_cast<int>(values / counts_per_key), 1);
  table.counts_per_key = values / table.key_scale;
  const int keys_per_entry = 1 << shape.halvings;
  const double spacing = table.counts_per_entry = table.counts_per_key * keys_per_entry;
  // Interpolating adds this much of the second difference, on average.
  const double blur = (1 - 1 / Square(keys_per_entry)) / 12;
  for (int i = 0; i < UsableEntries(shape); ++i) {
    const double weight = spec.range(i * spacing);
    const double bend = spec.range((i - 1) * spacing) + spec.range((i + 1) * spacing) - 2 * weight;
    table.weights.push_back(std::clamp(weight - blur * bend, 0.0, 1.0));
  }
  return table;
}

}  // namespace

std::optional<RangeTable> ChooseRangeTable(const ChannelSpec& spec,
                                           const std::vector<TableShape>& shapes, double key_cost) {
  const Judge judge(spec);
  const bool in_words = spec.depth > 8 || spec.invalid_value >= 0;
  // A hole takes the largest key, which must lie out of every sample's reach.
  const double finest =
      spec.invalid_value >= 0 ? std::max(spec.Peak() / (UINT16_MAX - 2.0 * kFarthestKey), 1.0) : 1;
  std::optional<RangeTable> best;
  double best_cost = HUGE_VAL;
  for (size_t i = 0; i < shapes.size(); ++i) {
    const TableShape& shape = shapes[i];
    // The weight fades to 0 after the last entry. The reach may lie halfway down, or before.
    const auto spanning = [&](double entries) {
      return judge.Reach() / entries / (1 << shape.halvings);
    };
    const int entries = UsableEntries(shape);
    // Steps of 2 and 4 counts can be shared exactly among the keys.
    for (const double step : {finest, 2.0, spanning(entries - 0.5), spanning(entries - 1.5), 4.0}) {
      if (step < finest) continue;
      Lanes lanes = step > 1 ? Lanes::kScaledBytes : Lanes::kBytes;
      if (in_words) lanes = Lanes::kWords;
      const double cost = shape.cost + (lanes == Lanes::kScaledBytes ? key_cost : 0);
      if (cost >= best_cost) continue;
      RangeTable table = Tabulate(spec, lanes, shape, step);
      if (!judge.Tolerates(table)) continue;
      table.shape = i;
      best = std::move(table);
      best_cost = cost;
    }
  }
  return best;
}

}  // namespace bilateral
