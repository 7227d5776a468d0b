// Threads share the work and change no pixel.
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <list>
#include <map>
#include <thread>
#include <vector>

#include "core/base/threads/thread_pool.h"
#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

namespace fs = std::filesystem;

void ExpectEveryJobOnce(ThreadPool& pool) {
  for (int round = 0; round < 500; ++round) {
    std::vector<int> runs(round % 23);
    if (round % 3 == 0) pool.Announce();
    pool.Run(static_cast<int>(runs.size()), [&](int job, int /*thread*/) { ++runs[job]; });
    ck_assert_uint_eq(std::count(runs.begin(), runs.end(), 1), runs.size());
  }
}

int NamedHelpers() {
  int count = 0;
  for (const fs::directory_entry& task : fs::directory_iterator("/proc/self/task")) {
    std::string name;
    std::ifstream(task.path() / "comm") >> name;
    count += name == "bilateral-work";
  }
  return count;
}

START_TEST(test_pool_runs_every_job_once) {
  ThreadPool pool(4);
  ExpectEveryJobOnce(pool);
}
END_TEST

START_TEST(test_sixteen_streams_share_three_named_helpers) {
  std::list<ThreadPool> pools;
  for (int i = 0; i < 16; ++i) pools.emplace_back(ThreadChoice(1 + i % 4, true));
  std::vector<std::thread> streams;
  streams.reserve(pools.size());
  for (ThreadPool& pool : pools) streams.emplace_back([&pool] { ExpectEveryJobOnce(pool); });
  for (std::thread& stream : streams) stream.join();
  while (NamedHelpers() < 3) std::this_thread::yield();
  ck_assert_int_eq(NamedHelpers(), 3);
}
END_TEST

START_TEST(test_helpers_wait_for_a_free_core) {
  struct State {
    HelperThreads helpers;
    std::atomic<bool> other_started{false};
    std::atomic<bool> other_may_end{false};
    std::atomic<bool> helped{false};
  } state;
  state.helpers.Grow(/*helpers=*/1, /*cores=*/2);
  const HelperThreads::Work occupy = [](void* context, int /*seat*/) {
    State& s = *static_cast<State*>(context);
    s.other_started = true;
    while (!s.other_may_end) std::this_thread::yield();
  };
  const HelperThreads::Work watch = [](void* context, int seat) {
    State& s = *static_cast<State*>(context);
    if (seat > 0) return s.helped.store(true);
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    ck_assert(!s.helped);
    s.other_may_end = true;
    while (!s.helped) std::this_thread::yield();
  };
  std::thread other([&] { state.helpers.Run(1, occupy, &state); });
  while (!state.other_started) std::this_thread::yield();
  state.helpers.Run(2, watch, &state);
  other.join();
}
END_TEST

START_TEST(test_automatic_count_follows_the_frame_and_the_cores) {
  const Format nv12 = {{{{"Y"}, {"UV", 2, 2}}}};
  ck_assert_int_eq(ChooseThreads(0, {nv12, 320, 240}, 64).count, 1);
  ck_assert_int_eq(ChooseThreads(0, {nv12, 640, 480}, 64).count, 4);
  ck_assert_int_eq(ChooseThreads(0, {nv12, 1920, 1080}, 8).count, 8);
  ck_assert(ChooseThreads(0, {nv12, 1920, 1080}, 8).shared);
  ck_assert(!(ChooseThreads(5, {nv12, 320, 240}, 2) != ThreadChoice(5, false)));
}
END_TEST

// 0 for none. The keys of `files` are paths under /sys/fs/cgroup.
double QuotaWith(const char* groups, const std::map<std::string, std::string>& files) {
  const fs::path root = fs::temp_directory_path() / ("bilateral-" + std::to_string(getpid()));
  const auto write = [](const fs::path& path, const std::string& text) {
    fs::create_directories(path.parent_path());
    std::ofstream(path) << text << "\n";
  };
  write(root / "proc/self/cgroup", groups);
  for (const auto& [path, text] : files) write(root / "sys/fs/cgroup" / path, text);
  const double quota = CpuQuota(root).value_or(0);
  fs::remove_all(root);
  return quota;
}

START_TEST(test_quota_of_control_groups) {
  ck_assert_double_eq(QuotaWith("0::/", {{"cpu.max", "150000 100000"}}), 1.5);
  ck_assert_double_eq(QuotaWith("0::/", {{"cpu.max", "max 100000"}}), 0);
  ck_assert_double_eq(QuotaWith("0::/a/b/c", {{"a/cpu.max", "200000 100000"},
                                              {"a/b/cpu.max", "400000 100000"},
                                              {"a/b/c/cpu.max", "max 100000"}}),
                      2);
  const char* version_1 = "5:cpuset:/x\n4:cpu,cpuacct:/docker/1f\n0::/";
  for (const auto& [quota, cores] : {std::pair{"50000", 0.5}, {"-1", 0}, {"junk", 0}}) {
    ck_assert_double_eq(QuotaWith(version_1, {{"cpu/cpu.cfs_quota_us", quota},
                                              {"cpu/cpu.cfs_period_us", "100000"}}),
                        cores);
  }
  ck_assert_double_eq(QuotaWith("", {}), 0);
}
END_TEST

START_TEST(test_threads_change_no_pixel) {
  const Picture input = Landscape(260, 150);
  for (const Method method : kAllMethods) {
    Settings settings = SettingsOf(method, 4, 14);
    const Picture expected = Run(DefaultSimdTarget(), input, settings).picture;
    Filter filter;
    for (const int threads : {2, 7, 3}) {
      settings.threads = threads;
      const Filtered result = Run(filter, input, settings);
      ck_assert_int_eq(result.stats.threads, threads);
      ck_assert_msg(result.picture.samples == expected.samples, "%s on %d", MethodName(method),
                    threads);
    }
  }
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_test(tests, test_pool_runs_every_job_once);
  tcase_add_test(tests, test_sixteen_streams_share_three_named_helpers);
  tcase_add_test(tests, test_helpers_wait_for_a_free_core);
  tcase_add_test(tests, test_automatic_count_follows_the_frame_and_the_cores);
  tcase_add_test(tests, test_quota_of_control_groups);
  tcase_add_test(tests, test_threads_change_no_pixel);
}

}  // namespace bilateral::test
