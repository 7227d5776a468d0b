// Runs the blocks of all a frame's planes as one set of jobs, which balances the threads.
#ifndef BILATERAL_CORE_BLOCKS_FRAME_DRIVER_H_
#define BILATERAL_CORE_BLOCKS_FRAME_DRIVER_H_

#include <array>
#include <numeric>
#include <vector>

#include "core/blocks/plane_driver.h"
#include "core/blocks/thread_pool.h"

namespace bilateral {

template <typename T>
using PerPlane = std::array<T, kMaxPlanes>;

// Threads, and scratch memory for each.
class Workers {
 public:
  explicit Workers(int threads) : pool_(threads), scratch_(threads) {}

  ThreadPool& Pool() { return pool_; }
  uint8_t* Scratch(int thread) const { return scratch_[thread].Data(); }
  size_t ScratchBytes() const { return scratch_.size() * scratch_.back().Size(); }

  // Gives every thread at least `bytes`. It never shrinks, so changing settings seldom allocates.
  void Reserve(size_t bytes) {
    for (Buffer& buffer : scratch_) buffer.Resize(std::max(bytes, buffer.Size()));
  }

  // Calls task(plane, job, thread) for each of every plane's jobs.
  template <typename Task>
  void RunPlanes(const PerPlane<int>& jobs, const Task& task) {
    pool_.Run(std::accumulate(jobs.begin(), jobs.end(), 0), [&](int job, int thread) {
      int plane = 0;
      while (job >= jobs[plane]) job -= jobs[plane++];
      task(plane, job, thread);
    });
  }

 private:
  ThreadPool pool_;
  std::vector<Buffer> scratch_;
};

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
