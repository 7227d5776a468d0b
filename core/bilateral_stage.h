// The bilateral filter proper, as one stage of a stream. It keeps a plan and a block driver from
// frame to frame, and makes them again when the settings or the layout change.
#ifndef BILATERAL_CORE_BILATERAL_STAGE_H_
#define BILATERAL_CORE_BILATERAL_STAGE_H_

#include <optional>
#include <string>
#include <tuple>

#include "core/base/kept.h"
#include "core/blocks/frame_driver.h"
#include "core/filter.h"
#include "core/plan/plan.h"

namespace bilateral {

class BilateralStage {
 public:
  explicit BilateralStage(SimdTarget target) : target_(target) {}

  // `sigmas` take the place of those in `settings`. `guide` is the layout of with.guide, or null.
  // The result leaves out what belongs to the stream: the target, the threads and their scratch,
  // the noise, and the measured time. After an exception, call Drop().
  Stats Run(const Settings& settings, const FrameSigmas& sigmas, const Layout& layout,
            const Layout* guide, const InputFrame& in, const Companions& with,
            const OutputFrame& out, Workers& workers);

  // Frees the plan and the driver, and ends the warning.
  void Drop();

  // As on Filter.
  const std::string& Warning() const { return warning_; }
  std::string DescribePlan() const;
  unsigned PlanSerial() const { return plan_serial_; }

 private:
  // Format, width, height, whether a frame is one field, whether it holds two, the guide's format.
  using Planes = std::tuple<Format, int, int, bool, bool, std::optional<Format>>;

  SimdTarget target_;
  Kept<FrameDriver, Planes> driver_;  // outlives plans, for what its block models learnt
  Kept<Plan, Planes, Settings, FrameSigmas> plan_;
  unsigned plan_serial_ = 0;
  std::string warning_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BILATERAL_STAGE_H_
