// Worker threads that persist between frames.
#ifndef BILATERAL_CORE_THREADS_THREAD_POOL_H_
#define BILATERAL_CORE_THREADS_THREAD_POOL_H_

#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

namespace bilateral {

// The number of cores that this process may run on.
int AvailableCores();

// GLib's and GStreamer's pools allocate on every push and cannot be woken ahead of the work.
class ThreadPool {
 public:
  // `threads` includes the caller. Throws std::system_error if one cannot be started.
  explicit ThreadPool(int threads);
  ~ThreadPool();

  int Threads() const { return threads_; }

  // Says that Run() follows shortly, so that workers wake while the caller prepares.
  void Announce();

  // Calls task(job, thread) for every job below `jobs`. The task must not throw.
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
  void Serve(int thread);
  void Stop();

  const int threads_;
  std::unique_ptr<Share[]> shares_;
  const void* task_ = nullptr;
  Call call_ = nullptr;

  std::mutex mutex_;
  std::condition_variable wake_;
  std::condition_variable idle_;
  unsigned announcements_ = 0;
  bool stopping_ = false;
  std::atomic<unsigned> round_{0};  // counts calls to Run()
  std::atomic<bool> open_{false};   // workers may join the round
  std::atomic<int> busy_{0};        // workers inside it
  std::vector<std::thread> workers_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_THREADS_THREAD_POOL_H_
