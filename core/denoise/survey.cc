#include "core/denoise/survey.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bilateral {
namespace {

using Readings = std::vector<SwatchReading>;

// Puts the readings with smaller keys before position `rank`, and returns the key there.
template <typename Key>
double Ranked(Readings::iterator begin, Readings::iterator end, ptrdiff_t rank, const Key& key) {
  std::nth_element(begin, begin + rank, end,
                   [&](const SwatchReading& a, const SwatchReading& b) { return key(a) < key(b); });
  return key(begin[rank]);
}

template <typename Condition>
void Drop(Readings& readings, const Condition& condition) {
  readings.erase(std::remove_if(readings.begin(), readings.end(), condition), readings.end());
}

// Where noise sets a floor under most swatches, those well below it are part clipped or covered.
void DropBelowTheFloor(Readings& readings) {
  const auto fine = [](const SwatchReading& reading) { return reading.roughness[0]; };
  const auto count = static_cast<ptrdiff_t>(readings.size());
  const double floor = Ranked(readings.begin(), readings.end(), count * 3 / 10, fine);
  if (Ranked(readings.begin(), readings.end(), count / 2, fine) > 1.15 * floor) return;
  Drop(readings, [&](const SwatchReading& reading) { return fine(reading) < 0.8 * floor; });
}

// The median on a still scene, and the flattest swatches in a pan. Unknown on a repeated frame.
double Change(Readings& readings) {
  constexpr double kSpreadOfNoise = 1.2;  // the median over the lowest sixteenth
  const auto change = [](const SwatchReading& reading) { return reading.change + Survey::kFloor; };
  const auto end = std::partition(readings.begin(), readings.end(),
                                  [](const SwatchReading& reading) { return reading.change > 0; });
  const ptrdiff_t count = end - readings.begin();
  if (4 * count < static_cast<ptrdiff_t>(readings.size())) return 0;
  const double median = Ranked(readings.begin(), end, count / 2, change);
  return std::min(median, kSpreadOfNoise * Ranked(readings.begin(), end, count / 16, change));
}

double MeanRoughness(const Readings& readings, ptrdiff_t count, int scale) {
  double sum = 0;
  for (ptrdiff_t i = 0; i < count; ++i) sum += readings[i].roughness[scale];
  return sum / static_cast<double>(count) + Survey::kFloor;
}

double LogRatio(double a, double b) { return std::abs(std::log(a / b)); }

}  // namespace

Survey Summarise(Readings& readings) {
  Drop(readings, [](const SwatchReading& reading) { return !reading.usable; });
  const size_t usable = readings.size();
  Drop(readings, [](const SwatchReading& reading) { return reading.painted; });
  if (readings.empty() || 8 * readings.size() < usable) return {};  // graphics, not a camera
  DropBelowTheFloor(readings);

  const double change = Change(readings);
  const auto count = static_cast<ptrdiff_t>(readings.size());
  const ptrdiff_t quiet = (count + 3) / 4;
  Ranked(readings.begin(), readings.end(), quiet - 1, [](const SwatchReading& reading) {
    return std::accumulate(reading.roughness.begin(), reading.roughness.end(), 0.0);
  });
  Survey survey = {MeanRoughness(readings, quiet, 0), MeanRoughness(readings, quiet, 1),
                   MeanRoughness(readings, quiet, 2), MeanRoughness(readings, count, 2)};
  // Any more than this is motion.
  survey.change = std::min(change, 3 * std::max({survey.fine, survey.middle, survey.coarse}));
  return survey;
}

void RunningSurvey::Add(const Survey& latest) {
  constexpr double kNewScene = 0.4;    // in the logarithm of the texture
  constexpr double kGainChange = 0.1;  // in that of the fine roughness
  constexpr int kSteadyFrames = 16;
  constexpr int kHurriedFrames = 4;
  if (frames_ == 0 || LogRatio(latest.texture, mean_.texture) > kNewScene) {
    mean_ = latest;
    frames_ = 1;
    return;
  }
  frames_ = std::min(frames_ + 1, kSteadyFrames);
  const bool hurry = LogRatio(latest.fine, mean_.fine) > kGainChange;
  const double weight = 1.0 / (hurry ? std::min(frames_, kHurriedFrames) : frames_);
  for (double Survey::*field :
       {&Survey::fine, &Survey::middle, &Survey::coarse, &Survey::texture, &Survey::change}) {
    double& mean = mean_.*field;
    if (latest.*field == 0) continue;
    mean = mean == 0 ? latest.*field : mean * std::pow(latest.*field / mean, weight);
  }
}

}  // namespace bilateral
