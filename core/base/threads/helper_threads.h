// Helper threads, which join whichever callers have work while there are cores to spare.
#ifndef BILATERAL_CORE_BASE_THREADS_HELPER_THREADS_H_
#define BILATERAL_CORE_BASE_THREADS_HELPER_THREADS_H_

#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

namespace bilateral {

// Thread-safe. GLib's and GStreamer's pools allocate on every push and cannot be woken ahead of
// the work.
class HelperThreads {
 public:
  // Returns when nothing is left to start, and must not throw. No two threads get the same seat.
  using Work = void (*)(void* context, int seat);

  // The one of the whole process. It lasts as long as someone holds it.
  static std::shared_ptr<HelperThreads> Shared();

  HelperThreads() = default;
  ~HelperThreads();

  // Makes sure of `helpers` threads, and lets `cores` threads work at once, callers included.
  // Throws std::system_error if a thread cannot be started.
  void Grow(int helpers, int cores);

  // Says that Run() follows shortly, so that helpers wake while the caller prepares.
  void Announce(int seats);

  // Calls `work` in seat 0, while helpers that are free take the other seats. Returns when all
  // have left.
  void Run(int seats, Work work, void* context);

 private:
  struct Round {
    Work work;
    void* context;
    int seats;
    int taken = 1;
    std::atomic<int> helpers_inside{0};
    Round* next = nullptr;
  };

  void Wake(std::unique_lock<std::mutex>& lock, int helpers);
  Round* FindSeat() const;
  void Serve();

  std::mutex mutex_;
  std::condition_variable wake_;
  std::condition_variable left_;
  std::vector<std::thread> helpers_;
  int cores_ = 1;
  int working_ = 0;        // callers and helpers
  int announcements_ = 0;  // helpers that should watch for a round
  bool stopping_ = false;
  Round* open_rounds_ = nullptr;
  std::atomic<unsigned> rounds_opened_{0};
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BASE_THREADS_HELPER_THREADS_H_
