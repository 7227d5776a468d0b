#include "core/base/threads/helper_threads.h"

#include <algorithm>
#include <chrono>

#if defined(__linux__)
#include <pthread.h>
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

void NameThisThread() {
#if defined(__linux__)
  pthread_setname_np(pthread_self(), "bilateral-work");
#endif
}

}  // namespace

std::shared_ptr<HelperThreads> HelperThreads::Shared() {
  static std::mutex mutex;
  static std::weak_ptr<HelperThreads> current;
  const std::lock_guard lock(mutex);
  std::shared_ptr<HelperThreads> shared = current.lock();
  if (!shared) current = shared = std::make_shared<HelperThreads>();
  return shared;
}

HelperThreads::~HelperThreads() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void HelperThreads::Grow(int helpers, int cores) {
  const std::lock_guard lock(mutex_);
  cores_ = std::max(cores_, cores);
  while (static_cast<int>(helpers_.size()) < helpers)
    helpers_.emplace_back(&HelperThreads::Serve, this);
}

// Unlocks first, so that they do not wake into a held mutex.
void HelperThreads::Wake(std::unique_lock<std::mutex>& lock, int helpers) {
  const bool all = helpers >= static_cast<int>(helpers_.size());
  lock.unlock();
  if (all) return wake_.notify_all();
  for (int i = 0; i < helpers; ++i) wake_.notify_one();
}

void HelperThreads::Announce(int seats) {
  std::unique_lock lock(mutex_);
  const int helpers = std::min(seats, cores_ - working_) - 1;
  announcements_ = std::max(announcements_, helpers);
  Wake(lock, helpers);
}

void HelperThreads::Run(int seats, Work work, void* context) {
  Round round = {work, context, seats};
  std::unique_lock lock(mutex_);
  round.next = open_rounds_;
  open_rounds_ = &round;
  ++working_;
  ++rounds_opened_;
  Wake(lock, std::min(seats - 1, cores_ - working_));
  work(context, 0);

  // A helper that has not arrived yet is not waited for: it finds the round closed.
  lock.lock();
  Round** link = &open_rounds_;
  while (*link != &round) link = &(*link)->next;
  *link = round.next;
  --working_;
  Wake(lock, FindSeat() != nullptr ? 1 : 0);

  const auto all_left = [&round] { return round.helpers_inside == 0; };
  if (PollBriefly(all_left)) return;
  lock.lock();
  left_.wait(lock, all_left);
}

// The oldest round that a helper may join.
HelperThreads::Round* HelperThreads::FindSeat() const {
  Round* oldest = nullptr;
  for (Round* round = open_rounds_; round != nullptr && working_ < cores_; round = round->next) {
    if (round->taken < round->seats) oldest = round;
  }
  return oldest;
}

void HelperThreads::Serve() {
  NameThisThread();
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    if (Round* round = FindSeat()) {
      const int seat = round->taken++;
      ++round->helpers_inside;
      ++working_;
      announcements_ = std::max(announcements_ - 1, 0);
      lock.unlock();
      round->work(round->context, seat);
      lock.lock();
      --working_;
      round->taken = round->seats;  // nothing is left to start
      --round->helpers_inside;      // from here on, the round may be gone
      left_.notify_all();
    } else if (announcements_ > 0) {
      --announcements_;
      const unsigned seen = rounds_opened_;
      lock.unlock();
      PollBriefly([&] { return rounds_opened_ != seen; });
      // The caller still holds the mutex for a moment, and waiting for it would mean sleeping.
      if (!PollBriefly([&] { return lock.try_lock(); })) lock.lock();
    } else {
      wake_.wait(lock);
    }
  }
}

}  // namespace bilateral
