// The method that filters one channel, and why, if it is not the one asked for. Whether a named
// method runs, and whether it warns, is the same on every instruction set.
#ifndef BILATERAL_CORE_PLAN_CHANNEL_PLAN_H_
#define BILATERAL_CORE_PLAN_CHANNEL_PLAN_H_

#include <memory>
#include <string>

#include "core/blocks/prepass.h"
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
  FilterChoice HandOverFor(const char* need);
  // Takes the filter of `auto` or `levels`.
  FilterChoice WithFallback(std::unique_ptr<BlockFilter> filter);

  // A frame passes down this list as far as it must. Each part is made when it is first needed.
  ChannelSpec spec_;
  Method method_;
  std::unique_ptr<Prepass> named_prepass_;
  std::unique_ptr<BlockFilter> named_;
  std::unique_ptr<Prepass> guard_;
  std::unique_ptr<BlockFilter> usual_;
  std::unique_ptr<BlockFilter> fallback_;

  std::string warning_;
  FilterChoice substitute_;  // for the named method
  FilterChoice start_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_PLAN_CHANNEL_PLAN_H_
