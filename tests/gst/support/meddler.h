// A second thread that uses an element while a test streams through it.
#ifndef BILATERAL_TESTS_GST_SUPPORT_MEDDLER_H_
#define BILATERAL_TESTS_GST_SUPPORT_MEDDLER_H_

#include <atomic>
#include <functional>
#include <thread>

namespace bilateral::test {

// Calls step(0), step(1) and so on from another thread, for as long as it lives.
class Meddler {
 public:
  explicit Meddler(std::function<void(unsigned)> step)
      : thread_([this, step = std::move(step)] {
          for (unsigned i = 0; !stop_; ++i) {
            step(i);
            steps_.fetch_add(1, std::memory_order_relaxed);
            std::this_thread::yield();
          }
        }) {}
  ~Meddler() {
    stop_ = true;
    thread_.join();
  }

  // Makes sure of some meddling on a busy machine. Relaxed, so that it hides no race.
  void AwaitStep() const {
    const unsigned seen = steps_.load(std::memory_order_relaxed);
    while (steps_.load(std::memory_order_relaxed) == seen) std::this_thread::yield();
  }

 private:
  std::atomic<bool> stop_{false};
  std::atomic<unsigned> steps_{0};
  std::thread thread_;
};

}  // namespace bilateral::test

#endif  // BILATERAL_TESTS_GST_SUPPORT_MEDDLER_H_
