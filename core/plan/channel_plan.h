// The method that filters one channel, and why, if it is not the one asked for.
#ifndef BILATERAL_CORE_PLAN_CHANNEL_PLAN_H_
#define BILATERAL_CORE_PLAN_CHANNEL_PLAN_H_

#include <memory>
#include <string>

#include "core/blocks/plane_look.h"
#include "core/methods/kernels.h"

namespace bilateral {

class ChannelPlan {
 public:
  ChannelPlan(const ChannelSpec& spec, const Settings& settings);
  ChannelPlan(const ChannelPlan&) = delete;
  ChannelPlan& operator=(const ChannelPlan&) = delete;

  // Valid for as long as the plan lives.
  const FilterChoice& Start() const { return start_; }

 private:
  FilterChoice StartWith(const Settings& settings);
  // Makes auto's filter when it is first needed.
  FilterChoice HandOverFor(const char* need);

  ChannelSpec spec_;
  Method method_;
  std::unique_ptr<BlockFilter> filter_;
  std::unique_ptr<PlaneLook> look_;
  std::unique_ptr<BlockFilter> substitute_;
  std::string warning_;
  FilterChoice start_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_PLAN_CHANNEL_PLAN_H_
