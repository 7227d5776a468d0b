// What each test program supplies to the shared main().
#ifndef BILATERAL_TESTS_GST_SUPPORT_MAIN_H_
#define BILATERAL_TESTS_GST_SUPPORT_MAIN_H_

#include "tests/gst/support/check.h"

namespace bilateral::test {

// Each test runs in a process of its own, and fails on any GLib warning.
void AddTests(TCase* tests);

}  // namespace bilateral::test

#endif  // BILATERAL_TESTS_GST_SUPPORT_MAIN_H_
