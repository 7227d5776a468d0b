#include "core/plan/probe_look.h"

#include <algorithm>

namespace bilateral {

FilterChoice ProbeLook::Start() const {
  return plan_.Probe() != nullptr ? FilterChoice{nullptr, this} : Choose(0);
}

PlaneLook::Needs ProbeLook::NeedsFor(const ChannelShape& shape) const {
  Needs needs;
  needs.halo = plan_.Probe()->Traits().halo;
  needs.block = UsualBlock(shape, needs.halo);
  needs.note_bytes = sizeof(int);
  needs.scratch_bytes = plan_.Probe()->ScratchBytes(needs.block);
  return needs;
}

void ProbeLook::Note(const BlockInput& in, Arena arena) const {
  BlockLog log(/*timed=*/false);
  plan_.Probe()->Run(in.samples, {}, arena, log);
  const std::lock_guard lock(notes_mutex_);
  int& largest = *in.notes.As<int>();
  largest = std::max(largest, log.local_range);
}

FilterChoice ProbeLook::Conclude(const PlaneNotes& notes, Arena /*arena*/) const {
  return Choose(*notes.As<int>());
}

FilterChoice ProbeLook::Choose(int local_range) const {
  const ChannelPlan::Choice choice = plan_.Choose(local_range);
  return {choice.filter, choice.filter->Look(), choice.warning, choice.terms, choice.error_bound};
}

}  // namespace bilateral
