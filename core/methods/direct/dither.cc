#include "core/methods/direct/dither.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numeric>

namespace bilateral {
namespace {

std::vector<DitheredStep> GroupInFours(const std::vector<Tap>& taps) {
  std::vector<DitheredStep> steps;
  const auto add = [&](int ax, int ay, int bx, int by, double weight) {
    steps.push_back({{{{ax, ay}, {-ax, -ay}, {bx, by}, {-bx, -by}}}, weight});
  };
  const Tap* unpaired = nullptr;
  // A lone pair on an axis is taken twice, at half its weight.
  const auto flush = [&] {
    if (unpaired == nullptr) return;
    add(unpaired->x, unpaired->y, unpaired->x, unpaired->y, unpaired->weight / 2);
    unpaired = nullptr;
  };
  for (const Tap& tap : taps) {
    if (tap.Images() == kTapsPerStep) {
      add(tap.x, tap.y, -tap.x, tap.y, tap.weight);
    } else if (unpaired != nullptr && unpaired->weight == tap.weight) {
      add(tap.x, tap.y, unpaired->x, unpaired->y, tap.weight);
      unpaired = nullptr;
    } else {
      flush();
      unpaired = &tap;
    }
  }
  flush();
  return steps;
}

// The sum of the weights at each phase, within each set of taps that a pattern may single out: the
// whole window, and its stripes and halves in four directions.
class Balance {
 public:
  Balance(Size radius, int phases)
      : reach_(radius.width + radius.height),
        phases_(phases),
        sums_(static_cast<size_t>(kDirections * SetsPerDirection() + 1 + kTapsPerStep) * phases) {}

  // What a tap at `phase` would add to the sets' squared errors. An error is a sawtooth of the
  // value plus the phase, and two sawtooths a fraction f apart have a covariance of 1 - 6 f (1 -
  // f).
  double Cost(const DitheredTap& tap, int place, int phase) const {
    double cost = 0;
    for (int other = 0; other < phases_; ++other) {
      const double apart = std::abs(other - phase) / static_cast<double>(phases_);
      double sum = 0;
      VisitSets(tap, place, [&](int set) { sum += sums_[set * phases_ + other]; });
      cost += sum * (1 - 6 * apart * (1 - apart));
    }
    return cost;
  }

  void Add(const DitheredTap& tap, int place, int phase, double weight) {
    VisitSets(tap, place, [&](int set) { sums_[set * phases_ + phase] += weight; });
  }

 private:
  static constexpr int kDirections = 4;

  int SetsPerDirection() const { return 2 * reach_ + 1 + 2 + 3; }

  // A `place` in the step of -1 is in no set.
  template <typename Visit>
  void VisitSets(const DitheredTap& tap, int place, const Visit& visit) const {
    int first = 0;
    for (const int position : {tap.x, tap.y, tap.x + tap.y, tap.x - tap.y}) {
      visit(first + (position & 1));
      visit(first + 2 + (position > 0 ? 1 : 0) + (position >= 0 ? 1 : 0));
      visit(first + 5 + reach_ + position);
      first += SetsPerDirection();
    }
    visit(first);
    if (place >= 0) visit(first + 1 + place);
  }

  int reach_;
  int phases_;
  std::vector<double> sums_;
};

void ChoosePlaces(DitheredStep& step, Balance& keys) {
  std::array<int, kTapsPerStep> places;
  std::iota(places.begin(), places.end(), 0);
  std::array<std::array<double, kTapsPerStep>, kTapsPerStep> costs;
  for (int i = 0; i < kTapsPerStep; ++i) {
    for (const int place : places) costs[i][place] = keys.Cost(step.taps[i], -1, place);
  }
  const auto taps = step.taps;
  double least = HUGE_VAL;
  do {
    double cost = 0;
    for (int i = 0; i < kTapsPerStep; ++i) cost += costs[i][places[i]];
    if (cost >= least) continue;
    least = cost;
    for (int i = 0; i < kTapsPerStep; ++i) step.taps[places[i]] = taps[i];
  } while (std::next_permutation(places.begin(), places.end()));
  for (int i = 0; i < kTapsPerStep; ++i) keys.Add(step.taps[i], -1, i, step.weight);
}

}  // namespace

// Greedy, so that the light taps mend what the heavy ones leave.
std::vector<DitheredStep> DitheredSteps(const Window& window, int roundings) {
  std::vector<DitheredStep> steps = GroupInFours(window.taps);
  Balance keys(window.radius, kTapsPerStep);
  Balance indices(window.radius, roundings);
  for (DitheredStep& step : steps) {
    ChoosePlaces(step, keys);
    for (int place = 0; place < kTapsPerStep; ++place) {
      DitheredTap& tap = step.taps[place];
      double least = HUGE_VAL;
      for (int rounding = 0; rounding < roundings; ++rounding) {
        const double cost = indices.Cost(tap, place, rounding);
        if (cost >= least) continue;
        least = cost;
        tap.rounding = rounding;
      }
      indices.Add(tap, place, tap.rounding, step.weight);
    }
  }
  return steps;
}

}  // namespace bilateral
