#include "core/threads/thread_pool.h"

#include <algorithm>
#include <chrono>

#if defined(__linux__)
#include <sched.h>
#endif

namespace bilateral {
namespace {

// Waking a sleeping thread takes tens of microseconds, a tenth of a fast frame, so short waits
// poll.
template <typename Condition>
bool PollBriefly(const Condition& holds) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::microseconds(200);
  while (!holds()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::yield();
  }
  return true;
}

}  // namespace

int AvailableCores() {
#if defined(__linux__)
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return std::max(1, CPU_COUNT(&cores));
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

ThreadPool::ThreadPool(int threads) : threads_(threads), shares_(new Share[threads]) {
  try {
    for (int i = 1; i < threads; ++i) workers_.emplace_back(&ThreadPool::Serve, this, i);
  } catch (...) {
    Stop();
    throw;
  }
}

ThreadPool::~ThreadPool() { Stop(); }

void ThreadPool::Stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_all();
  for (std::thread& worker : workers_) worker.join();
}

void ThreadPool::Announce() {
  {
    const std::lock_guard lock(mutex_);
    ++announcements_;
  }
  wake_.notify_all();
}

void ThreadPool::RunErased(int jobs, const void* task, Call call) {
  task_ = task;
  call_ = call;
  for (int i = 0; i < threads_; ++i) {
    shares_[i].next = static_cast<int>(int64_t{jobs} * i / threads_);
    shares_[i].end = static_cast<int>(int64_t{jobs} * (i + 1) / threads_);
  }
  open_ = true;
  ++round_;
  Announce();
  TakeJobs(0);

  // A worker that has not arrived yet is not waited for: it finds the round closed.
  open_ = false;
  const auto all_left = [this] { return busy_ == 0; };
  if (!PollBriefly(all_left)) {
    std::unique_lock lock(mutex_);
    idle_.wait(lock, all_left);
  }
}

void ThreadPool::TakeJobs(int thread) {
  for (int i = 0; i < threads_; ++i) {
    Share& share = shares_[(thread + i) % threads_];
    for (int job = share.next++; job < share.end; job = share.next++) call_(task_, job, thread);
  }
}

void ThreadPool::Serve(int thread) {
  unsigned heard = 0;
  unsigned served = 0;
  while (true) {
    {
      std::unique_lock lock(mutex_);
      wake_.wait(lock, [&] { return stopping_ || announcements_ != heard; });
      if (stopping_) return;
      heard = announcements_;
    }
    if (!PollBriefly([&] { return round_ != served; })) continue;
    served = round_;
    ++busy_;
    if (open_) TakeJobs(thread);
    {
      const std::lock_guard lock(mutex_);
      --busy_;
    }
    idle_.notify_one();
  }
}

}  // namespace bilateral
