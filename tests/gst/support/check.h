// GStreamer's copy of Check, made fit for C++.
#ifndef BILATERAL_TESTS_GST_SUPPORT_CHECK_H_
#define BILATERAL_TESTS_GST_SUPPORT_CHECK_H_

#include <gst/check/gstcheck.h>

// It would replace std::ios::fail().
#undef fail

#endif  // BILATERAL_TESTS_GST_SUPPORT_CHECK_H_
