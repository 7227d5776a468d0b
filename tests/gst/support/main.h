// What each test program supplies to the shared main().
#ifndef BILATERAL_TESTS_GST_SUPPORT_MAIN_H_
#define BILATERAL_TESTS_GST_SUPPORT_MAIN_H_

#include <functional>

#include "tests/gst/support/check.h"

namespace bilateral::test {

// Each test runs in a process of its own, and fails on any GLib warning.
void AddTests(TCase* tests);

// If set, gets the lines of the element's debug log, which are then not printed.
inline std::function<void(const char* line)> log_observer;

}  // namespace bilateral::test

#endif  // BILATERAL_TESTS_GST_SUPPORT_MAIN_H_
