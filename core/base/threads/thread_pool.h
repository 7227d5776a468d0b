// Shares one stream's jobs between its own thread and the helper threads.
#ifndef BILATERAL_CORE_BASE_THREADS_THREAD_POOL_H_
#define BILATERAL_CORE_BASE_THREADS_THREAD_POOL_H_

#include <atomic>
#include <memory>

#include "core/base/threads/helper_threads.h"
#include "core/base/threads/thread_choice.h"

namespace bilateral {

class ThreadPool {
 public:
  // Throws std::system_error if a thread cannot be started.
  explicit ThreadPool(ThreadChoice threads);

  ThreadChoice Choice() const { return threads_; }
  // The most that work at once, the caller included.
  int Threads() const { return threads_.count; }

  // Says that Run() follows shortly, so that helpers wake while the caller prepares.
  void Announce() { helpers_->Announce(Threads()); }

  // Calls task(job, thread) for every job below `jobs`. The task must not throw, nor wait for
  // another job: the caller may be left to do them all.
  template <typename Task>
  void Run(int jobs, const Task& task) {
    RunErased(jobs, &task, [](const void* erased, int job, int thread) {
      (*static_cast<const Task*>(erased))(job, thread);
    });
  }

 private:
  using Call = void (*)(const void* task, int job, int thread);

  // Each thread starts on a run of neighbouring jobs, and then helps the others with theirs.
  struct alignas(64) Share {
    std::atomic<int> next{0};
    int end = 0;
  };

  void RunErased(int jobs, const void* task, Call call);
  void TakeJobs(int thread);

  const ThreadChoice threads_;
  std::unique_ptr<Share[]> shares_;
  const void* task_ = nullptr;
  Call call_ = nullptr;
  std::shared_ptr<HelperThreads> helpers_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BASE_THREADS_THREAD_POOL_H_
