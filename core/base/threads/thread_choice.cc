#include "core/base/threads/thread_choice.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <thread>

#include "core/settings.h"

#if defined(__linux__)
#include <sched.h>
#endif

namespace bilateral {
namespace {

// The fastest filters take about a nanosecond a sample, so this is twice the 50 microseconds that
// it can take to wake a thread.
constexpr size_t kSamplesPerThread = 100'000;

// Version 2 of control groups has both figures in one file. No limit reads "max" there, and -1 in
// version 1.
std::optional<double> QuotaOfGroup(const std::string& folder, bool version_2) {
  long long quota = 0;
  long long period = 0;
  if (version_2) {
    std::ifstream(folder + "/cpu.max") >> quota >> period;
  } else {
    std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(folder + "/cpu.cfs_period_us") >> period;
  }
  if (quota <= 0 || period <= 0) return std::nullopt;
  return static_cast<double>(quota) / static_cast<double>(period);
}

int CoresOfThread() {
#if defined(__linux__)
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
#endif
  return static_cast<int>(std::thread::hardware_concurrency());
}

}  // namespace

std::optional<double> CpuQuota(const std::string& root) {
  std::optional<double> least;
  std::ifstream groups(root + "/proc/self/cgroup");
  std::string id;
  std::string controllers;
  std::string path;
  while (getline(groups, id, ':') && getline(groups, controllers, ':') && getline(groups, path)) {
    const bool version_2 = controllers.empty();
    if (!version_2 && ("," + controllers + ",").find(",cpu,") == std::string::npos) continue;
    const std::string mount = root + (version_2 ? "/sys/fs/cgroup" : "/sys/fs/cgroup/cpu");
    // Every ancestor's limit applies. A container may see only its own group, at the mount point.
    for (size_t end = path.size(); end != std::string::npos;
         end = end > 0 ? path.rfind('/', end - 1) : std::string::npos) {
      const std::optional<double> quota = QuotaOfGroup(mount + path.substr(0, end), version_2);
      if (quota && (!least || *quota < *least)) least = quota;
    }
  }
  return least;
}

int AvailableCores() {
  static const double quota = std::min<double>(CpuQuota().value_or(kMaxThreads), kMaxThreads);
  return std::clamp(CoresOfThread(), 1, static_cast<int>(std::ceil(quota)));
}

ThreadChoice ChooseThreads(int setting, const Layout& layout, int cores) {
  if (setting > 0) return setting;
  size_t bytes = 0;
  for (int p = 0; p < PlaneCount(layout.format); ++p) {
    bytes += RowBytes(layout, p) * PlaneRows(layout, p);
  }
  const size_t samples = layout.format.depth > 8 ? bytes / 2 : bytes;
  return {std::clamp(static_cast<int>(samples / kSamplesPerThread), 1, cores), true};
}

}  // namespace bilateral
