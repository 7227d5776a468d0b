// Memory and threads: how much the element takes, and what happens when there is none.
#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <new>
#include <set>

#include "tests/gst/support/element.h"
#include "tests/gst/support/main.h"

namespace {

std::atomic<long> allocations{0};
std::atomic<bool> out_of_memory{false};

void* Allocate(size_t size, size_t alignment) {
  ++allocations;
  void* memory = nullptr;
  if (out_of_memory || posix_memalign(&memory, std::max(alignment, sizeof(void*)), size) != 0) {
    throw std::bad_alloc();
  }
  return memory;
}

}  // namespace

// These serve the plugin too.
void* operator new(size_t size) { return Allocate(size, alignof(std::max_align_t)); }
void* operator new[](size_t size) { return Allocate(size, alignof(std::max_align_t)); }
void* operator new(size_t size, std::align_val_t to) { return Allocate(size, size_t(to)); }
void* operator new[](size_t size, std::align_val_t to) { return Allocate(size, size_t(to)); }
// The standard library's sorts use this one, and AddressSanitizer's own does not pair with free().
void* operator new(size_t size, const std::nothrow_t&) noexcept {
  ++allocations;
  return out_of_memory ? nullptr : std::malloc(size);
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete[](void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t) noexcept { std::free(memory); }
void operator delete[](void* memory, size_t) noexcept { std::free(memory); }
void operator delete(void* memory, std::align_val_t) noexcept { std::free(memory); }
void operator delete[](void* memory, std::align_val_t) noexcept { std::free(memory); }
void operator delete(void* memory, size_t, std::align_val_t) noexcept { std::free(memory); }
void operator delete[](void* memory, size_t, std::align_val_t) noexcept { std::free(memory); }

namespace bilateral::test {
namespace {

constexpr const char* kSteadySettings[] = {
    "bilateral n-threads=1",
    "bilateral n-threads=2 sigma-spatial=4",
    "bilateral range-kernel=custom range-table=<1,0.5,0>",
    "bilateral auto-strength=true temporal-strength=1",
    "bilateral method=chebyshev range-kernel=exponential",
    "bilateraldenoise",
    "bilateraldenoise quality=high lookahead=2",
};

GST_START_TEST(test_nothing_is_allocated_once_warm) {
  const Video video("NV12", 96, 64);
  Element element(Parse(kSteadySettings[__i__]));
  element.Negotiate(video);
  for (unsigned seed = 16; seed < 24; ++seed) {
    element.Push(video.Pack(video.Scene(seed)));
    element.PullAll();
  }
  element.Take(GST_MESSAGE_WARNING);

  std::set<GstMemory*> outputs;
  for (unsigned seed = 0; seed < 16; ++seed) {
    Buffer in = video.Pack(video.Scene(seed));
    const long before = allocations;
    fail_unless_equals_int(element.Push(std::move(in)), GST_FLOW_OK);
    fail_unless_equals_int(allocations - before, 0);

    const Buffer out(gst_harness_pull(element.Harness()));
    fail_unless(out->pool != nullptr);
    outputs.insert(gst_buffer_peek_memory(out.get(), 0));
  }
  fail_unless_equals_int(outputs.size(), 1);
}
GST_END_TEST

GST_START_TEST(test_scratch_is_bounded_at_the_corners) {
  constexpr size_t kPerThread = 16 << 20;
  for (const char* format : {"GRAY8", "GRAY16_LE"}) {
    const Video video(format, 24, 16);
    for (const char* sigma_spatial : {"0.001", "128"}) {
      for (const char* sigma_range : {"0.001", "1000"}) {
        Element element("n-threads=1 quality=high block-size=16384");
        element.Set("sigma-spatial", sigma_spatial);
        element.Set("sigma-range", sigma_range);
        element.Filter(video, video.Scene());
        fail_unless(
            std::stoull(element.Stat("scratch-bytes")) <= 3 * video.Info().size + kPerThread,
            "%s at %s/%s", format, sigma_spatial, sigma_range);
      }
    }
  }
}
GST_END_TEST

GST_START_TEST(test_no_memory_for_a_frame_is_an_error) {
  const Video video("I420", 64, 48);
  const char* name = __i__ == 0 ? "bilateral" : "bilateraldenoise";
  Element element(Parse(name));
  element.Negotiate(video);
  Buffer in = video.Pack(video.Scene());
  out_of_memory = true;
  const GstFlowReturn flow = element.Push(std::move(in));
  out_of_memory = false;

  fail_unless_equals_int(flow, GST_FLOW_ERROR);
  fail_unless_equals_int(gst_harness_buffers_received(element.Harness()), 0);
  element.ExpectMessage(GST_MESSAGE_ERROR, "memory");
  fail_unless(element.Filter(video, video.Scene()) ==
              Element(Parse(name)).Filter(video, video.Scene()));
}
GST_END_TEST

GST_START_TEST(test_no_memory_to_start_is_an_error) {
  Element element;
  gst_element_set_state(element.Get(), GST_STATE_READY);
  out_of_memory = true;
  const GstStateChangeReturn result = gst_element_set_state(element.Get(), GST_STATE_PAUSED);
  out_of_memory = false;

  fail_unless_equals_int(result, GST_STATE_CHANGE_FAILURE);
  element.ExpectMessage(GST_MESSAGE_ERROR, "memory");
}
GST_END_TEST

GST_START_TEST(test_no_memory_for_a_property_is_an_error) {
  Element element;
  const auto before = element.Properties();
  out_of_memory = true;
  g_object_set(element.Get(), "sigma-range", 30.0, nullptr);
  out_of_memory = false;

  element.ExpectMessage(GST_MESSAGE_ERROR, "memory");
  fail_unless(element.Properties() == before);
}
GST_END_TEST

#ifdef __GLIBC__
GST_START_TEST(test_no_thread_is_an_error) {
  const Video video("GRAY8", 640, 480);
  Element element("n-threads=4 sigma-spatial=1");
  element.Negotiate(video);

  // No address space has room for such a stack.
  pthread_attr_t attributes;
  size_t usual_size = 0;
  pthread_getattr_default_np(&attributes);
  pthread_attr_getstacksize(&attributes, &usual_size);
  pthread_attr_setstacksize(&attributes, SIZE_MAX / 2 + 1);
  fail_unless(pthread_setattr_default_np(&attributes) == 0);
  element.ExpectError(video.Pack(video.Scene()), "thread");

  pthread_attr_setstacksize(&attributes, usual_size);
  fail_unless(pthread_setattr_default_np(&attributes) == 0);
  pthread_attr_destroy(&attributes);
  fail_unless(element.Filter(video, video.Scene()) ==
              Element("n-threads=1 sigma-spatial=1").Filter(video, video.Scene()));
}
GST_END_TEST
#endif

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_loop_test(tests, test_nothing_is_allocated_once_warm, 0, G_N_ELEMENTS(kSteadySettings));
  tcase_add_test(tests, test_scratch_is_bounded_at_the_corners);
  tcase_add_loop_test(tests, test_no_memory_for_a_frame_is_an_error, 0, 2);
  tcase_add_test(tests, test_no_memory_to_start_is_an_error);
  tcase_add_test(tests, test_no_memory_for_a_property_is_an_error);
#ifdef __GLIBC__
  tcase_add_test(tests, test_no_thread_is_an_error);
#endif
}

}  // namespace bilateral::test
