#include "core/base/threads/thread_pool.h"

#include <algorithm>

namespace bilateral {

ThreadPool::ThreadPool(ThreadChoice threads)
    : threads_(threads),
      shares_(new Share[threads.count]),
      helpers_(threads.shared ? HelperThreads::Shared() : std::make_shared<HelperThreads>()) {
  helpers_->Grow(Threads() - 1, std::max(Threads(), threads.shared ? AvailableCores() : 1));
}

void ThreadPool::RunErased(int jobs, const void* task, Call call) {
  task_ = task;
  call_ = call;
  for (int i = 0; i < Threads(); ++i) {
    shares_[i].next = static_cast<int>(int64_t{jobs} * i / Threads());
    shares_[i].end = static_cast<int>(int64_t{jobs} * (i + 1) / Threads());
  }
  const auto work = [](void* pool, int seat) { static_cast<ThreadPool*>(pool)->TakeJobs(seat); };
  helpers_->Run(std::min(Threads(), jobs), work, this);
}

void ThreadPool::TakeJobs(int thread) {
  for (int i = 0; i < Threads(); ++i) {
    Share& share = shares_[(thread + i) % Threads()];
    for (int job = share.next++; job < share.end; job = share.next++) call_(task_, job, thread);
  }
}

}  // namespace bilateral
