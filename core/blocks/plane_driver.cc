#include "core/blocks/plane_driver.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "core/image/holes.h"

namespace bilateral {
namespace {

constexpr int kRowsPerCopyJob = 64;
// For a plane with no filter that is only blended.
constexpr Size kBlendedBlock = {128, 32};
// Reading the clock costs about as much as a small block's stage, so only some blocks are timed.
constexpr int kTimedBlocksWanted = 48;

}  // namespace

PlaneDriver::PlaneDriver(const Layout& layout, const Layout* guide, int plane, SimdTarget target)
    : source_(layout, guide, plane, target), keep_holes_(HoleKeeper(target)), model_(target) {}

void PlaneDriver::Configure(const PerChannel<FilterChoice>& choices, const Options& options) {
  choices_ = choices;
  options_ = options;
  tallies_.resize(options.threads);
  prepasses_.Forget();
  prepared_ = false;
}

void PlaneDriver::RunPrepasses(const InputFrame& in, const InputFrame& guide, Workers& workers) {
  source_.Attach(in, guide);
  for (int c = 0; c < Reader().Samples().channels; ++c) {
    chosen_[c] = prepasses_.Follow(choices_[c], source_, c, workers);
    prepared_ = prepared_ && chosen_[c].filter == filters_.filter[c];
  }
}

bool PlaneDriver::Prepare(size_t spare_bytes) {
  if (std::exchange(prepared_, true)) return false;
  PerChannel<const BlockFilter*> filters{};
  for (int c = 0; c < kMaxChannels; ++c) filters[c] = chosen_[c].filter;
  filters_ = PlaneFilters(filters, Reader().Samples());
  const int per_group = filters_.per_group[std::max(filters_.first, 0)];
  const size_t most_bytes = model_.SetCandidates(
      filters_, {Reader().Groups(), DivideUp(source_.Rows(), source_.Fields())},
      source_.RangeReader().Samples().peak, DivideUp(options_.block_side, per_group),
      options_.scratch_limit + spare_bytes, [this](Size block) { return ScratchBytes(block); });
  scratch_bytes_ = HasFilter() ? most_bytes : ScratchBytes(kBlendedBlock);
  return true;
}

size_t PlaneDriver::ScratchBytes(Size block) const {
  Arena arena;
  source_.Carve(block, filters_.halo, arena);
  Reader().Carve(block, {}, arena);
  // The original's tiles take the place of the filters' workspaces.
  Arena original;
  Reader().Carve(block, {}, original);
  size_t largest = original.Used();
  for (int c = 0; c < kMaxChannels; ++c) {
    if (filters_.filter[c] == nullptr) continue;
    Arena own;
    filters_.filter[c]->TakeScratch(filters_.InSamples(block, c), own);
    largest = std::max(largest, own.Used());
  }
  return arena.Used() + largest;
}

BlockGrid PlaneDriver::Begin(const OutputFrame& out, const Blend* blend,
                             const InputFrame* original) {
  const int p = source_.Plane();
  out_ = {out.data[p], out.stride[p], source_.Rows()};
  blend_ = blend != nullptr && !blend->KeepsAll() ? blend : nullptr;
  original_.reset();
  if (blend_ != nullptr && original != nullptr) {
    original_ = {original->data[p], original->stride[p], source_.Rows()};
  }
  std::fill(tallies_.begin(), tallies_.end(), Tally{});
  const Size plane = {Reader().Groups(), source_.Rows()};
  const int fields = source_.Fields();
  if (OnlyCopies()) return {plane, {plane.width, kRowsPerCopyJob}, fields};
  if (!HasFilter()) return {plane, kBlendedBlock, fields};
  choice_ = model_.Choose(filters_, source_.RangeReader(), source_.RangeRows(0), fields,
                          options_.threads);
  const BlockGrid grid = {plane, choice_.block, fields};
  timed_interval_ = grid.Jobs() / fields / kTimedBlocksWanted | 1;
  return grid;
}

void PlaneDriver::Copy(int field, const Block& block) const {
  const InputRows in =
      original_ ? Field(*original_, field, source_.Fields()) : source_.Samples(field);
  const OutputRows out = Field(out_, field, source_.Fields());
  const size_t group_bytes = Reader().Samples().GroupBytes();
  for (int y = block.y; y < block.y + block.size.height; ++y) {
    std::memcpy(out.data + y * out.stride + block.x * group_bytes,
                in.data + y * in.stride + block.x * group_bytes, block.size.width * group_bytes);
  }
}

// Filters the part of the block that the regions need, widened to the grain, and copies the rest.
void PlaneDriver::Run(const BlockJob& job, int thread, Arena scratch) {
  const Block& whole = job.block;
  if (OnlyCopies()) return Copy(job.field, whole);
  if (blend_ == nullptr) return FilterBlock(job, tallies_[thread], scratch);
  const Block needed = blend_->NeededPart(source_.Plane(), job.field, whole);
  if (needed.size.Area() == 0) return Copy(job.field, whole);

  const Size grain = filters_.grain;
  const int left = needed.x / grain.width * grain.width;
  const int top = needed.y / grain.height * grain.height;
  const Size size = {needed.x + needed.size.width - left, needed.y + needed.size.height - top};
  if (size.Area() < whole.size.Area()) Copy(job.field, whole);
  FilterBlock({job.index, job.field, {left, top, size}}, tallies_[thread], scratch);
}

void PlaneDriver::FilterBlock(const BlockJob& job, Tally& tally, Arena arena) const {
  const int field = job.field;
  const auto [x, y, visible] = job.block;
  const Block block = {x, y, filters_.RoundedToGrain(visible)};

  const bool timed = job.index % timed_interval_ == 0;
  BlockLog log(timed);
  const auto [in, guide] = source_.Load(field, block, filters_.halo, arena);
  Tiles out = Reader().Carve(block.size, {}, arena);
  log.Lap(kCopyStage);

  PerChannel<double> components{};
  for (int c = 0; c < Reader().Samples().channels; ++c) {
    if (filters_.filter[c] == nullptr) {
      out[c] = in[c];
      continue;
    }
    // Writing over the input keeps a second tile out of the cache.
    const bool needs_input = blend_ != nullptr || options_.invalid_value >= 0;
    if (filters_.filter[c]->Traits().in_place && !needs_input) out[c] = in[c];
    log.components = 0;
    const int per_group = filters_.per_group[c];
    filters_.filter[c]->Run({in[c], guide[c], x * per_group, y, field, prepasses_.Data(c)}, out[c],
                            arena, log);
    components[c] = log.components;
  }

  const Tiles before = original_ ? Reader().Carve(block.size, {}, arena) : in;
  if (original_) {
    Reader().Samples().Unpack(Field(*original_, field, source_.Fields()), x, y, visible, before);
  }
  for (int c = 0; c < Reader().Samples().channels; ++c) {
    if (out[c].origin == before[c].origin) continue;
    if (blend_ != nullptr) {
      blend_->Mix(source_.Plane(), field, job.block, filters_.per_group[c], before[c], out[c]);
    }
    if (options_.invalid_value >= 0) keep_holes_(before[c], out[c], options_.invalid_value);
  }
  Reader().Samples().Pack(out, x, y, visible, Field(out_, field, source_.Fields()));
  log.Lap(kCopyStage);

  ++tally.blocks;
  tally.components += components[std::max(filters_.first, 0)];
  if (!timed) return;
  const PerStage work = filters_.Work(block.size, components);
  for (int stage = 0; stage < kStageCount; ++stage) {
    tally.timed_work[stage] += work[stage];
    tally.timed_seconds[stage] += log.seconds[stage];
  }
}

PlaneDriver::Summary PlaneDriver::End() {
  if (!HasFilter()) return {};
  Tally total;
  for (const Tally& tally : tallies_) {
    total.blocks += tally.blocks;
    total.components += tally.components;
    for (int stage = 0; stage < kStageCount; ++stage) {
      total.timed_work[stage] += tally.timed_work[stage];
      total.timed_seconds[stage] += tally.timed_seconds[stage];
    }
  }
  if (total.timed_work[kCopyStage] > 0)
    model_.Learn(choice_, total.timed_work, total.timed_seconds);
  return {filters_.InSamples(choice_.block, std::max(filters_.first, 0)),
          total.components / std::max(total.blocks, 1), choice_.seconds};
}

}  // namespace bilateral
