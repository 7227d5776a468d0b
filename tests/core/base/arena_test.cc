// An arena stops at its capacity, and AddressSanitizer sees one array overrun the next.
#include "core/base/arena.h"

#include <csignal>

#include "tests/core/support/main.h"

namespace bilateral::test {
namespace {

// With room for one array of `bytes`.
Buffer BufferFor(size_t bytes) {
  Arena measuring;
  measuring.Take<uint8_t>(bytes);
  Buffer buffer;
  buffer.Resize(measuring.Used());
  return buffer;
}

START_TEST(test_an_array_may_be_overrun_so_far_and_no_further) {
  const Buffer buffer = BufferFor(128);
  const uint8_t* end = buffer.AsArena().Take<uint8_t>(128) + 128 + Arena::kOverrun;
  ck_assert_ptr_eq(end + Arena::kGap, buffer.Data() + buffer.Size());
#ifdef BILATERAL_ASAN
  ck_assert(!__asan_address_is_poisoned(end - 1) && __asan_address_is_poisoned(end));
#endif
}
END_TEST

#ifndef NDEBUG
START_TEST(test_taking_more_than_the_capacity_aborts) {
  BufferFor(128).AsArena().Take<uint8_t>(129);
}
END_TEST
#endif

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_test(tests, test_an_array_may_be_overrun_so_far_and_no_further);
#ifndef NDEBUG
  tcase_add_test_raise_signal(tests, test_taking_more_than_the_capacity_aborts, SIGABRT);
#endif
}

}  // namespace bilateral::test
