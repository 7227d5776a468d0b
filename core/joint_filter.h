// The core's entry point for jointbilateral: filters one stream along the edges of another.
#ifndef BILATERAL_CORE_JOINT_FILTER_H_
#define BILATERAL_CORE_JOINT_FILTER_H_

#include <memory>
#include <string>

#include "core/filter.h"

namespace bilateral {

// Not thread-safe: one thread at a time may use it. Separate ones are independent.
class JointFilter {
 public:
  explicit JointFilter(SimdTarget target = DefaultSimdTarget());
  ~JointFilter();

  // As Filter::Process(), with range weights from the luma of `guide`, which must be nowhere
  // smaller than `in`. `out` has the format and scan of `in`, and the size of `guide`. Of the
  // settings, only the main sigmas, the quality, the holes, the block size and the threads may
  // differ from their defaults.
  Stats Process(const Settings& settings, const Layout& layout, const InputFrame& in,
                const Layout& guide_layout, const InputFrame& guide, const OutputFrame& out);

  // As on Filter.
  const std::string& Warning() const;
  std::string DescribePlan() const;
  unsigned PlanSerial() const;

 private:
  class Stream;
  std::unique_ptr<Stream> stream_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_JOINT_FILTER_H_
