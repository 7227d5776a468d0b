// Threads, and scratch memory for each.
#ifndef BILATERAL_CORE_BASE_THREADS_WORKERS_H_
#define BILATERAL_CORE_BASE_THREADS_WORKERS_H_

#include <algorithm>
#include <numeric>
#include <vector>

#include "core/base/arena.h"
#include "core/base/threads/thread_pool.h"
#include "core/image/frame.h"

namespace bilateral {

class Workers {
 public:
  explicit Workers(ThreadChoice threads) : pool_(threads), scratch_(threads.count) {}

  ThreadPool& Pool() { return pool_; }
  Arena Scratch(int thread) const { return scratch_[thread].AsArena(); }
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

}  // namespace bilateral

#endif  // BILATERAL_CORE_BASE_THREADS_WORKERS_H_
