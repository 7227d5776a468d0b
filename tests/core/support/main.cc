#include "tests/core/support/main.h"

namespace bilateral::test {

void AddForEachTarget(TCase* tests, const TTest* test) {
  tcase_add_loop_test(tests, test, 0, static_cast<int>(SimdTargets().size()));
}

SimdTarget Target(int index) { return SimdTargets()[index]; }

}  // namespace bilateral::test

int main(int /*argc*/, char** argv) {
  Suite* suite = suite_create(argv[0]);
  TCase* tests = tcase_create("core");
  tcase_set_timeout(tests, 120);
  bilateral::test::AddTests(tests);
  suite_add_tcase(suite, tests);
  SRunner* runner = srunner_create(suite);
  srunner_run_all(runner, CK_ENV);
  const int failures = srunner_ntests_failed(runner);
  srunner_free(runner);
  return failures == 0 ? 0 : 1;
}
