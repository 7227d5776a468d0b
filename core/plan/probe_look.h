// The look of a ChannelPlan that chooses its filter by the local range.
#ifndef BILATERAL_CORE_PLAN_PROBE_LOOK_H_
#define BILATERAL_CORE_PLAN_PROBE_LOOK_H_

#include "core/blocks/plane_look.h"
#include "core/plan/channel_plan.h"

namespace bilateral {

class ProbeLook : public PlaneLook {
 public:
  explicit ProbeLook(ChannelPlan& plan) : plan_(plan) {}

  // This look if the plan has a probe, otherwise the plan's one filter.
  FilterChoice Start() const;

  Needs NeedsFor(const ChannelShape& shape) const override;
  void Note(const BlockInput& in, Arena arena) const override;
  FilterChoice Conclude(const PlaneNotes& notes, Arena arena) const override;

 private:
  FilterChoice Choose(int local_range) const;

  ChannelPlan& plan_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_PLAN_PROBE_LOOK_H_
