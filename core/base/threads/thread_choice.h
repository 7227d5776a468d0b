// How many threads a stream uses.
#ifndef BILATERAL_CORE_BASE_THREADS_THREAD_CHOICE_H_
#define BILATERAL_CORE_BASE_THREADS_THREAD_CHOICE_H_

#include <optional>
#include <string>

#include "core/image/frame.h"

namespace bilateral {

struct ThreadChoice {
  // Not explicit: a plain number asks for threads of one's own.
  ThreadChoice(int threads, bool shares_helpers = false) : count(threads), shared(shares_helpers) {}

  bool operator!=(const ThreadChoice& other) const {
    return count != other.count || shared != other.shared;
  }

  int count;    // the caller included
  bool shared;  // with the other streams of the process
};

// The CPU quota of this process's control groups, in cores, if there is one. `root` is put before
// the paths in /proc and /sys.
std::optional<double> CpuQuota(const std::string& root = "");

// The cores that the calling thread may run on, or the quota, rounded up, if that is less.
int AvailableCores();

// A `setting` above 0 is followed. 0 takes as many shared threads as frames of `layout` can feed.
ThreadChoice ChooseThreads(int setting, const Layout& layout, int cores = AvailableCores());

}  // namespace bilateral

#endif  // BILATERAL_CORE_BASE_THREADS_THREAD_CHOICE_H_
