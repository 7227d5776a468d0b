// There is always a target to run on.
#include <hwy/targets.h>

#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

// Highway 1.0.3 detects nothing but these on an aarch64 CPU without AES, such as a Raspberry Pi 4.
START_TEST(test_cpu_on_which_only_the_fallbacks_are_detected) {
  hwy::SetSupportedTargetsForTest(HWY_SCALAR | HWY_EMU128);
  ck_assert_uint_eq(SimdTargets().size(), 1);
#if HWY_ARCH_ARM_A64
  ck_assert_int_eq(std::string(SimdTargetName(DefaultSimdTarget())).rfind("NEON", 0), 0);
#endif
  for (const double sigma : {1.5, 6.0}) {
    ExpectAccurate(DefaultSimdTarget(), Landscape(90, 60), SettingsOf(Method::kAuto, sigma, 15),
                   50);
  }
  hwy::SetSupportedTargetsForTest(0);
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_test(tests, test_cpu_on_which_only_the_fallbacks_are_detected);
}

}  // namespace bilateral::test
