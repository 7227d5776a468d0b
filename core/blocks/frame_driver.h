// Runs the blocks of all a frame's planes as one set of jobs, which balances the threads.
#ifndef BILATERAL_CORE_BLOCKS_FRAME_DRIVER_H_
#define BILATERAL_CORE_BLOCKS_FRAME_DRIVER_H_

#include <vector>

#include "core/blocks/plane_driver.h"
#include "core/threads/workers.h"

namespace bilateral {

class FrameDriver {
 public:
  struct Report {
    PerPlane<PlaneDriver::Summary> planes;
    double model_seconds = 0;
  };

  FrameDriver(const Layout& layout, SimdTarget target);

  int Planes() const { return static_cast<int>(planes_.size()); }
  PlaneDriver& Plane(int plane) { return planes_[plane]; }
  const PlaneDriver& Plane(int plane) const { return planes_[plane]; }

  // With null planes in `out`, the filters only report.
  Report Run(const InputFrame& in, const OutputFrame& out, Workers& workers);

 private:
  std::vector<PlaneDriver> planes_;
  PerPlane<int> rows_{};
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_FRAME_DRIVER_H_
