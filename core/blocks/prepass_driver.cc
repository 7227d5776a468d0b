#include "core/blocks/prepass_driver.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "core/base/simd/flush_denormals.h"

namespace bilateral {
namespace {

FilterChoice RunPrepass(const Prepass& prepass, const Prepass::Needs& needs,
                        const PrepassData& data, const PlaneSource& source, int channel,
                        Workers& workers) {
  const int per_group = source.Reader().Samples().per_group[channel];
  const Size groups = {needs.block.width / per_group, needs.block.height};
  const Size halo = {DivideUp(needs.halo.width, per_group), needs.halo.height};
  Arena measuring;
  source.Carve(groups, halo, measuring);
  workers.Reserve(measuring.Used() + needs.scratch_bytes);

  const ChannelShape& shape = data.shape;
  const int columns = DivideUp(shape.size.width, needs.block.width);
  const int bands = DivideUp(shape.Rows(0) + 2 * needs.rows_outside, groups.height);
  workers.Pool().Run(columns * bands * shape.fields, [&](int job, int thread) {
    const FlushDenormals same_mode_on_every_thread;
    const int field = job / columns % shape.fields;
    const int x = job % columns * needs.block.width;
    const int width = std::min(needs.block.width, RoundUp(shape.size.width - x, Prepass::kGrain));
    const Block block = {x / per_group,
                         job / columns / shape.fields * groups.height - needs.rows_outside,
                         {width / per_group, groups.height}};
    if (block.y >= shape.Rows(field) + needs.rows_outside) return;
    Arena arena = workers.Scratch(thread);
    const PlaneSource::Loaded tiles = source.Load(field, block, halo, arena);
    prepass.Gather({tiles.samples[channel], tiles.guide[channel], x, block.y, field, data}, arena);
  });
  const FlushDenormals same_mode_for_every_caller;
  return prepass.Conclude(data, workers.Scratch(0));
}

}  // namespace

FilterChoice PrepassDriver::Follow(FilterChoice choice, const PlaneSource& source, int channel,
                                   Workers& workers) {
  const ChannelShape shape = {{source.Reader().ChannelWidth(channel), source.Rows()},
                              source.Fields()};
  Buffer& memory = memory_[channel];
  PrepassData& data = data_[channel];
  if (choice.prepass == nullptr) memory.Resize(0);
  const unsigned last_hand_overs = std::exchange(hand_overs_[channel], 0);
  for (unsigned bit = 1; choice.prepass != nullptr; bit *= 2) {
    const Prepass::Needs needs = choice.prepass->NeedsFor(shape);
    memory.Resize(std::max(needs.data_bytes, memory.Size()));
    std::memset(memory.Data(), 0, needs.data_bytes);
    data = {memory.Data(), needs.data_bytes, shape, (last_hand_overs & bit) != 0};
    const FilterChoice before = choice;
    choice = RunPrepass(*choice.prepass, needs, data, source, channel, workers);
    if (choice.handed_over) hand_overs_[channel] |= bit;
    if (before.warning != nullptr) choice.warning = before.warning;
    choice.error_bound = std::max(choice.error_bound, before.error_bound);
  }
  return choice;
}

size_t PrepassDriver::Bytes() const {
  size_t bytes = 0;
  for (const Buffer& buffer : memory_) bytes += buffer.Size();
  return bytes;
}

}  // namespace bilateral
