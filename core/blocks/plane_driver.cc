#include "core/blocks/plane_driver.h"

#include <algorithm>
#include <cstring>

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

void PlaneDriver::Configure(const Options& options) {
  options_ = options;
  filters_ = PlaneFilters(options.filters, reader_.Samples());
  tallies_.resize(options.threads);
  const int per_group = filters_.per_group[std::max(filters_.first, 0)];
  model_.SetCandidates(filters_, {reader_.Groups(), field_rows_},
                       DivideUp(options.block_side, per_group), options.scratch_limit,
                       [this](Size block) { return ScratchBytes(block); });
  scratch_bytes_ = OnlyCopies() ? 0 : ScratchBytes(model_.LargestBlock());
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
  if (OnlyCopies()) {
    return out.data != nullptr ? BlockGrid{plane, {plane.width, kRowsPerCopyJob}} : BlockGrid{};
  }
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
    filters_.filter[c]->Run(tiles.in[c], tiles.out[c], arena, log);
    components[c] = log.components;
    if (options_.invalid_value >= 0) keep_holes_(tiles.in[c], tiles.out[c], options_.invalid_value);
  }
  if (out_.data != nullptr) {
    reader_.Samples().Pack(tiles.out, x, y, visible, Field(out_, field, fields_));
  }
  log.Lap(kMoveStage);

  Tally& tally = tallies_[thread];
  ++tally.blocks;
  tally.components += components[std::max(filters_.first, 0)];
  tally.local_range = std::max(tally.local_range, log.local_range);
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
    total.local_range = std::max(total.local_range, tally.local_range);
    for (int stage = 0; stage < kStageCount; ++stage) {
      total.timed_work[stage] += tally.timed_work[stage];
      total.timed_seconds[stage] += tally.timed_seconds[stage];
    }
  }
  model_.Learn(choice_, total.timed_work, total.timed_seconds);
  return {filters_.InSamples(choice_.block, std::max(filters_.first, 0)),
          total.components / total.blocks, total.local_range, choice_.seconds};
}

}  // namespace bilateral
