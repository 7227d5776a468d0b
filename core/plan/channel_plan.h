// The method that filters one channel, and why, if it is not the one asked for.
#ifndef BILATERAL_CORE_PLAN_CHANNEL_PLAN_H_
#define BILATERAL_CORE_PLAN_CHANNEL_PLAN_H_

#include <memory>
#include <optional>
#include <string>

#include "core/blocks/block_filter.h"
#include "core/kernels.h"
#include "core/methods/fourier/fourier.h"

namespace bilateral {

class ChannelPlan {
 public:
  struct Choice {
    const BlockFilter* filter = nullptr;
    const char* warning = nullptr;  // lives as long as the plan
    int terms = 0;
    double error_bound = 0;
  };

  ChannelPlan(const ChannelSpec& spec, const Settings& settings);

  // If not null, must run over the plane before each Choose(), and gives its `local_range`.
  const BlockFilter* Probe() const { return fourier_ ? &fourier_->Probe() : nullptr; }

  Choice Choose(int local_range);

 private:
  std::string warning_;
  std::unique_ptr<BlockFilter> filter_;
  std::optional<FourierFilters> fourier_;  // filter_ is then the stand-in
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_PLAN_CHANNEL_PLAN_H_
