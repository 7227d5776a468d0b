// The core's entry point for jointbilateral: fits one stream to the edges of another.
#ifndef BILATERAL_CORE_JOINT_FILTER_H_
#define BILATERAL_CORE_JOINT_FILTER_H_

#include <memory>
#include <string>

#include "core/filter.h"

namespace bilateral {

// The numeric values of these enums are public: the element exposes them unchanged.
enum class JointMode { kFilter, kMask, kDepth };
enum class Follow { kInput, kGuide };

// docs/joint.md gives each field's meaning. Of the base's fields, only the main sigmas, the
// quality, the temporal strength, the holes, the block size and the threads may differ from their
// defaults.
struct JointSettings : Settings {
  JointMode mode = JointMode::kFilter;
  Follow follow = Follow::kInput;  // for the caller, who pairs the frames
};

// Half a second of a camera's frames.
constexpr int kMaxInputAge = 15;

// Not thread-safe: one thread at a time may use it. Separate ones are independent.
class JointFilter {
 public:
  explicit JointFilter(SimdTarget target = DefaultSimdTarget());
  ~JointFilter();

  // As Filter::Process(). `in` may have any size. `out` has its format and scan, and the size of
  // `guide`. `input_age`, up to kMaxInputAge, says how many calls ago the guide showed the moment
  // that `in` shows. Throws std::invalid_argument for a mask or a depth map that is not grey.
  Stats Process(const JointSettings& settings, const Layout& layout, const InputFrame& in,
                const Layout& guide_layout, const InputFrame& guide, const OutputFrame& out,
                int input_age = 0);

  // As on Filter.
  void DropHistory();
  const std::string& Warning() const;
  std::string DescribePlan() const;
  unsigned PlanSerial() const;

 private:
  class Stream;
  std::unique_ptr<Stream> stream_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_JOINT_FILTER_H_
