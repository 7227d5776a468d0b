#include "core/blocks/look_driver.h"

#include <algorithm>
#include <cstring>

#include "core/base/simd/flush_denormals.h"

namespace bilateral {
namespace {

FilterChoice RunLook(const PlaneLook& look, const PlaneLook::Needs& needs, const PlaneNotes& notes,
                     const PlaneSource& source, int channel, Workers& workers) {
  const int per_group = source.Reader().Samples().per_group[channel];
  const Size groups = {needs.block.width / per_group, needs.block.height};
  const Size halo = {DivideUp(needs.halo.width, per_group), needs.halo.height};
  Arena measuring;
  source.Carve(groups, halo, measuring);
  workers.Reserve(measuring.Used() + needs.scratch_bytes);

  const ChannelShape& shape = notes.shape;
  const int columns = DivideUp(shape.size.width, needs.block.width);
  const int bands = DivideUp(shape.Rows(0) + 2 * needs.rows_outside, groups.height);
  workers.Pool().Run(columns * bands * shape.fields, [&](int job, int thread) {
    const FlushDenormals same_mode_on_every_thread;
    const int field = job / columns % shape.fields;
    const int x = job % columns * needs.block.width;
    const int width = std::min(needs.block.width, RoundUp(shape.size.width - x, PlaneLook::kGrain));
    const Block block = {x / per_group,
                         job / columns / shape.fields * groups.height - needs.rows_outside,
                         {width / per_group, groups.height}};
    if (block.y >= shape.Rows(field) + needs.rows_outside) return;
    Arena arena = workers.Scratch(thread);
    const PlaneSource::Loaded tiles = source.Load(field, block, halo, arena);
    look.Note({tiles.samples[channel], tiles.guide[channel], x, block.y, field, notes}, arena);
  });
  const FlushDenormals same_mode_for_every_caller;
  return look.Conclude(notes, workers.Scratch(0));
}

}  // namespace

FilterChoice LookDriver::Follow(FilterChoice choice, const PlaneSource& source, int channel,
                                Workers& workers) {
  const ChannelShape shape = {{source.Reader().ChannelWidth(channel), source.Rows()},
                              source.Fields()};
  Buffer& memory = memory_[channel];
  notes_[channel] = {nullptr, shape};
  if (choice.look == nullptr) memory.Resize(0);
  while (choice.look != nullptr) {
    const PlaneLook::Needs needs = choice.look->NeedsFor(shape);
    memory.Resize(std::max(needs.note_bytes, memory.Size()));
    std::memset(memory.Data(), 0, needs.note_bytes);
    notes_[channel].data = memory.Data();
    const FilterChoice before = choice;
    choice = RunLook(*choice.look, needs, notes_[channel], source, channel, workers);
    if (before.warning != nullptr) choice.warning = before.warning;
    choice.error_bound = std::max(choice.error_bound, before.error_bound);
  }
  return choice;
}

size_t LookDriver::Bytes() const {
  size_t bytes = 0;
  for (const Buffer& buffer : memory_) bytes += buffer.Size();
  return bytes;
}

}  // namespace bilateral
