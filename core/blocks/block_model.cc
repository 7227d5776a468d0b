#include "core/blocks/block_model.h"

#include <algorithm>
#include <cmath>

namespace bilateral {
namespace {

// Until a first frame has been timed, only the ratios between the sizes matter.
constexpr PerStage kUnmeasured = {2.5e-10, 2.5e-10, 2.5e-10, 2.5e-10};

// About half of a core's second-level cache, and what each doubling beyond it costs.
constexpr double kCacheBytes = 600e3;
constexpr double kSpillPerDoubling = 0.07;

// Interruptions only ever add time, so a faster reading is trusted more than a slower one.
constexpr double kTrustInFaster = 0.8;
constexpr double kTrustInSlower = 0.1;
// Sizes not in use drift toward the one that is, so that a bad reading is retried one day.
constexpr double kDrift = 0.01;

bool DependsOnSpan(const PlaneFilters& filters) {
  return std::any_of(filters.filter.begin(), filters.filter.end(), [](const BlockFilter* filter) {
    return filter != nullptr && filter->Traits().components_per_count > 0;
  });
}

// The pyramid may read about a hundredth of what filtering the plane is expected to cost.
int RowsToSample(const PlaneFilters& filters, Size base) {
  constexpr double kTypicalComponents = 12;
  constexpr Size kTypicalBlock = {256, 256};
  PerChannel<double> components{};
  components.fill(kTypicalComponents);
  const double per_sample =
      filters.WorkPerSample(filters.RoundedToGrain(kTypicalBlock), components);
  return std::clamp(static_cast<int>(base.height * per_sample / 120), 2, 8);
}

}  // namespace

Size BlockModel::SmallestBlock(const PlaneFilters& filters) {
  Size block = filters.grain;
  while (block.width < filters.smallest_block) block.width *= 2;
  while (3 * block.height < 2 * block.width) block.height *= 2;
  return block;
}

bool BlockModel::Shrink(const PlaneFilters& filters, Size& block) {
  const bool can_narrow = block.width > filters.grain.width;
  const bool can_shorten = block.height > filters.grain.height;
  if (can_narrow && (block.width > block.height || !can_shorten)) {
    block.width = RoundUp(block.width / 2, filters.grain.width);
  } else if (can_shorten) {
    block.height = RoundUp(block.height / 2, filters.grain.height);
  }
  return can_narrow || can_shorten;
}

bool BlockModel::IsTooSlow(const PlaneFilters& filters, Size block,
                           const PerChannel<double>& components) {
  // Vector instructions. Three planes of 640x480 then take about a second.
  constexpr double kMostPerSample = 2500;
  return filters.WorkPerSample(block, components) > kMostPerSample;
}

bool BlockModel::Grow(Size& block) const {
  const bool can_widen = block.width < plane_.width;
  const bool can_heighten = block.height < plane_.height;
  if (can_widen && (2 * block.width < 3 * block.height || !can_heighten)) {
    block.width *= 2;
  } else if (can_heighten) {
    block.height *= 2;
  }
  return can_widen || can_heighten;
}

Size BlockModel::Clipped(Size block) const {
  return {std::min(block.width, plane_.width), std::min(block.height, plane_.height)};
}

void BlockModel::SetCandidate(size_t index, Size size, size_t bytes) {
  if (index == candidates_.size()) candidates_.emplace_back();
  Candidate& candidate = candidates_[index];
  if (candidate.size.width != size.width || candidate.size.height != size.height) {
    candidate = {size};
  }
  candidate.spill =
      1 + kSpillPerDoubling * std::max(std::log2(static_cast<double>(bytes) / kCacheBytes), 0.0);
}

const PerStage& BlockModel::Constants(int index) const {
  const int count = static_cast<int>(candidates_.size());
  for (int distance = 0; distance < count; ++distance) {
    for (const int i : {index + distance, index - distance}) {
      if (i >= 0 && i < count && candidates_[i].measured) return candidates_[i].seconds_per_work;
    }
  }
  return kUnmeasured;
}

double BlockModel::Predict(int index, const PlaneFilters& filters,
                           const PerChannel<double>& components, int fields, int threads) const {
  const PerStage& constants = Constants(index);
  const auto seconds = [&](int width, int height) {
    if (width == 0 || height == 0) return 0.0;
    const PerStage work = filters.Work({width, height}, components);
    return std::inner_product(work.begin(), work.end(), constants.begin(), 0.0);
  };
  const Size block = Clipped(candidates_[index].size);
  const int columns = plane_.width / block.width;
  const int rows = plane_.height / block.height;
  const Size rest = {plane_.width % block.width, plane_.height % block.height};
  const double whole = seconds(block.width, block.height);
  const double total = whole * columns * rows + seconds(rest.width, block.height) * rows +
                       seconds(block.width, rest.height) * columns +
                       seconds(rest.width, rest.height);
  // At the end, the other threads wait for the last block.
  return candidates_[index].spill * (fields * total + (threads - 1) * whole) / threads;
}

BlockModel::Choice BlockModel::Choose(const PlaneFilters& filters, const PlaneReader& reader,
                                      const InputRows& rows, int fields, int threads) {
  const bool use_spans = DependsOnSpan(filters);
  const Size base = candidates_.front().size;
  if (use_spans) pyramid_.Sample(reader, rows, base, RowsToSample(filters, base));

  const int last = static_cast<int>(candidates_.size()) - 1;
  const auto choice = [&](int i, const PerChannel<double>& components) {
    return Choice{i, Clipped(candidates_[i].size),
                  Predict(i, filters, components, fields, threads)};
  };
  const auto now = [&] {
    return filters.Components(
        [&](int channel) { return use_spans ? pyramid_.MeanSpan(channel) : 0; });
  };
  // The size asked for is not in the pyramid, so it goes by the largest that is no larger.
  PerChannel<double> of_last = now();
  Choice best = {last, {}, HUGE_VAL};
  for (int i = 0; i <= last - (last_is_asked_for_ ? 1 : 0); ++i) {
    if (use_spans) pyramid_.GrowTo(candidates_[i].size);
    const PerChannel<double> components = now();
    const Choice tried = choice(i, components);
    if (tried.seconds < best.seconds) best = tried;
    if (tried.block.Area() <= candidates_[last].size.Area()) of_last = components;
  }
  if (last_is_asked_for_ && (last == 0 || !IsTooSlow(filters, candidates_[last].size, of_last))) {
    return choice(last, of_last);
  }
  return best;
}

void BlockModel::Learn(const Choice& choice, const PerStage& work, const PerStage& seconds) {
  Candidate& used = candidates_[choice.candidate];
  for (int stage = 0; stage < kStageCount; ++stage) {
    const double reading = work[stage] > 0 ? seconds[stage] / work[stage] / used.spill : 0;
    double& constant = used.seconds_per_work[stage];
    const double trust = reading < constant ? kTrustInFaster : kTrustInSlower;
    constant += (used.measured ? trust : 1) * (reading - constant);
    for (Candidate& other : candidates_) {
      other.seconds_per_work[stage] += kDrift * (constant - other.seconds_per_work[stage]);
    }
  }
  used.measured = true;
}

}  // namespace bilateral
