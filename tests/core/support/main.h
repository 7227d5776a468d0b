// What each test program supplies to the shared main().
#ifndef BILATERAL_TESTS_CORE_SUPPORT_MAIN_H_
#define BILATERAL_TESTS_CORE_SUPPORT_MAIN_H_

#include <check.h>

#include "core/base/simd/target.h"

// It would replace std::ios::fail().
#undef fail

namespace bilateral::test {

void AddTests(TCase* tests);

// Runs `test` once for each target that the CPU has; Target(_i) is the one in turn.
void AddForEachTarget(TCase* tests, const TTest* test);
SimdTarget Target(int index);

}  // namespace bilateral::test

#endif  // BILATERAL_TESTS_CORE_SUPPORT_MAIN_H_
