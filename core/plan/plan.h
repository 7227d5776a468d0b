// How every channel of a layout is filtered under some settings.
#ifndef BILATERAL_CORE_PLAN_PLAN_H_
#define BILATERAL_CORE_PLAN_PLAN_H_

#include <list>

#include "core/blocks/plane_filters.h"
#include "core/image/frame.h"
#include "core/plan/channel_plan.h"
#include "core/plan/sigmas.h"

namespace bilateral {

// settings.invalid_value if it applies to the format, otherwise -1.
int InvalidValue(const Settings& settings, const Format& format);

class Plan {
 public:
  // `sigmas` take the place of those in `settings`.
  Plan(const Settings& settings, const FrameSigmas& sigmas, const Layout& layout, SimdTarget target,
       const Guidance& guidance = {});

  // Valid, wherever the plan is moved, for as long as it lives.
  const PerPlane<PerChannel<FilterChoice>>& Choices() const { return choices_; }

  // What is wrong with the settings for every channel, or nullptr.
  const char* Warning() const { return warning_; }

 private:
  // Channels with the same sigmas share one.
  std::list<ChannelPlan> channels_;
  PerPlane<PerChannel<FilterChoice>> choices_;
  const char* warning_ = nullptr;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_PLAN_PLAN_H_
