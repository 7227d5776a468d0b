#include "core/blocks/plane_driver.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "core/samples/holes.h"

namespace bilateral {
namespace {

constexpr int kRowsPerCopyJob = 64;
// Reading the clock costs about as much as a small block's stage, so only some blocks are timed.
constexpr int kTimedBlocksWanted = 48;

}  // namespace

PlaneDriver::PlaneDriver(const Layout& layout, int plane, SimdTarget target)
    : reader_(layout, plane, target),
      fields_(FieldCount(layout.scan, PlaneRows(layout, plane))),
      field_rows_(DivideUp(PlaneRows(layout, plane), fields_)),
      keep_holes_(HoleKeeper(target)),
      model_(target) {}

void PlaneDriver::Configure(const PerChannel<FilterChoice>& choices, const Options& options) {
  choices_ = choices;
  options_ = options;
  tallies_.resize(options.threads);
  prepared_ = false;
}

void PlaneDriver::Look(const InputRows& in, Workers& workers) {
  for (int c = 0; c < reader_.Samples().channels; ++c) {
    chosen_[c] = looks_.Follow(choices_[c], reader_, c, in, fields_, workers);
    prepared_ = prepared_ && chosen_[c].filter == filters_.filter[c];
  }
}

bool PlaneDriver::Prepare(size_t spare_bytes) {
  if (std::exchange(prepared_, true)) return false;
  PerChannel<const BlockFilter*> filters{};
  for (int c = 0; c < kMaxChannels; ++c) filters[c] = chosen_[c].filter;
  filters_ = PlaneFilters(filters, reader_.Samples());
  const int per_group = filters_.per_group[std::max(filters_.first, 0)];
  model_.SetCandidates(
      filters_, {reader_.Groups(), field_rows_}, DivideUp(options_.block_side, per_group),
      options_.scratch_limit + spare_bytes, [this](Size block) { return ScratchBytes(block); });
  scratch_bytes_ = OnlyCopies() ? 0 : ScratchBytes(model_.LargestBlock());
  return true;
}

PlaneDriver::Workspace PlaneDriver::Carve(Size block, Arena& arena) const {
  Workspace workspace;
  workspace.in = reader_.Carve(block, filters_.halo, arena);
  workspace.out = reader_.Carve(block, {}, arena);
  return workspace;
}

size_t PlaneDriver::ScratchBytes(Size block) const {
  Arena arena;
  Carve(block, arena);
  size_t largest = 0;
  for (int c = 0; c < kMaxChannels; ++c) {
    if (filters_.filter[c] == nullptr) continue;
    largest = std::max(largest, filters_.filter[c]->ScratchBytes(filters_.InSamples(block, c)));
  }
  return arena.Used() + largest;
}

BlockGrid PlaneDriver::Begin(const InputRows& in, const OutputRows& out) {
  in_ = in;
  out_ = out;
  std::fill(tallies_.begin(), tallies_.end(), Tally{});
  const Size plane = {reader_.Groups(), in.count};
  if (OnlyCopies()) return {plane, {plane.width, kRowsPerCopyJob}};
  choice_ = model_.Choose(filters_, reader_, Field(in, 0, fields_), fields_, options_.threads);
  const BlockGrid grid = {plane, choice_.block, fields_};
  timed_interval_ = grid.Jobs() / fields_ / kTimedBlocksWanted | 1;
  return grid;
}

void PlaneDriver::CopyRows(const Block& block) const {
  const size_t bytes = static_cast<size_t>(reader_.Groups()) * reader_.Samples().GroupBytes();
  for (int y = block.y; y < block.y + block.size.height; ++y) {
    std::memcpy(out_.data + y * out_.stride, in_.data + y * in_.stride, bytes);
  }
}

void PlaneDriver::Run(const BlockJob& job, int thread, uint8_t* scratch) {
  if (OnlyCopies()) return CopyRows(job.block);
  const int field = job.field;
  const InputRows in = Field(in_, field, fields_);
  const auto [x, y, visible] = job.block;
  const Block block = {x, y, filters_.RoundedToGrain(visible)};

  const bool timed = job.index % timed_interval_ == 0;
  BlockLog log(timed);
  Arena arena(scratch);
  Workspace tiles = Carve(block.size, arena);
  reader_.Load(in, block, filters_.halo, tiles.in);
  log.Lap(kMoveStage);

  PerChannel<double> components{};
  for (int c = 0; c < reader_.Samples().channels; ++c) {
    if (filters_.filter[c] == nullptr) {
      tiles.out[c] = tiles.in[c];
      continue;
    }
    log.components = 0;
    const BlockInput input = {tiles.in[c], {},    x * filters_.per_group[c],
                              y,           field, looks_.Notes(c)};
    filters_.filter[c]->RunPlaced(input, tiles.out[c], arena, log);
    components[c] = log.components;
    if (options_.invalid_value >= 0) keep_holes_(tiles.in[c], tiles.out[c], options_.invalid_value);
  }
  reader_.Samples().Pack(tiles.out, x, y, visible, Field(out_, field, fields_));
  log.Lap(kMoveStage);

  Tally& tally = tallies_[thread];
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
  if (OnlyCopies()) return {};
  Tally total;
  for (const Tally& tally : tallies_) {
    total.blocks += tally.blocks;
    total.components += tally.components;
    for (int stage = 0; stage < kStageCount; ++stage) {
      total.timed_work[stage] += tally.timed_work[stage];
      total.timed_seconds[stage] += tally.timed_seconds[stage];
    }
  }
  model_.Learn(choice_, total.timed_work, total.timed_seconds);
  return {filters_.InSamples(choice_.block, std::max(filters_.first, 0)),
          total.components / total.blocks, choice_.seconds};
}

}  // namespace bilateral
