// Threads share the work and change no pixel.
#include <algorithm>
#include <vector>

#include "core/threads/thread_pool.h"
#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

START_TEST(test_pool_runs_every_job_once) {
  ThreadPool pool(4);
  for (int round = 0; round < 500; ++round) {
    std::vector<int> runs(round % 23);
    if (round % 3 == 0) pool.Announce();
    pool.Run(static_cast<int>(runs.size()), [&](int job, int /*thread*/) { ++runs[job]; });
    ck_assert_uint_eq(std::count(runs.begin(), runs.end(), 1), runs.size());
  }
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
  tcase_add_test(tests, test_threads_change_no_pixel);
}

}  // namespace bilateral::test
