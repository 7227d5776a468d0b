// Shows ThreadSanitizer the locks with which GstAggregator and GstHarness hand data from thread to
// thread. GLib builds them on futexes, which it cannot see. These functions take the place of
// GLib's in the whole process, and call them.
#ifdef __SANITIZE_THREAD__

#include <dlfcn.h>
#include <glib.h>
#include <sanitizer/tsan_interface.h>

#define GLIB_OWN(function) reinterpret_cast<decltype(&function)>(dlsym(RTLD_NEXT, #function))

#pragma GCC visibility push(default)
extern "C" {

void g_mutex_lock(GMutex* mutex) {
  static const auto lock = GLIB_OWN(g_mutex_lock);
  lock(mutex);
  __tsan_acquire(mutex);
}

void g_mutex_unlock(GMutex* mutex) {
  static const auto unlock = GLIB_OWN(g_mutex_unlock);
  __tsan_release(mutex);
  unlock(mutex);
}

void g_cond_wait(GCond* condition, GMutex* mutex) {
  static const auto wait = GLIB_OWN(g_cond_wait);
  __tsan_release(mutex);
  wait(condition, mutex);
  __tsan_acquire(mutex);
}

void g_async_queue_push(GAsyncQueue* queue, gpointer item) {
  static const auto push = GLIB_OWN(g_async_queue_push);
  __tsan_release(queue);
  push(queue, item);
}

gpointer g_async_queue_timeout_pop(GAsyncQueue* queue, guint64 timeout) {
  static const auto pop = GLIB_OWN(g_async_queue_timeout_pop);
  gpointer item = pop(queue, timeout);
  __tsan_acquire(queue);
  return item;
}

// GstAggregator frees events, after an atomic count of references that is just as invisible.
const char* __tsan_default_suppressions() { return "called_from_lib:libgstbase-1.0.so\n"; }

}  // extern "C"
#pragma GCC visibility pop

#endif  // __SANITIZE_THREAD__
