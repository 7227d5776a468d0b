#include "gst/common/gstbilateralreporter.h"

#include <cstdarg>
#include <new>
#include <system_error>
#include <utility>

#include "gst/common/gstbilateraldebug.h"

namespace bilateral::gst {

SimdTarget Reporter::Start() {
  PostWarnings();
  const SimdTarget target = DefaultSimdTarget();
  const gchar* cap = g_getenv(kSimdCapVariable);
  if (cap != nullptr && FindSimdTarget(cap) == 0) {
    GST_WARNING_OBJECT(element_, "%s=%s names no target of this CPU; using %s", kSimdCapVariable,
                       cap, SimdTargetName(target));
  }
  Stats stats;
  stats.simd = SimdTargetName(target);
  SetStats(stats);
  return target;
}

Stats Reporter::LastStats() const {
  const std::lock_guard lock(mutex_);
  return stats_;
}

void Reporter::SetStats(const Stats& stats) {
  const std::lock_guard lock(mutex_);
  stats_ = stats;
}

void Reporter::ClearStats() {
  Stats stats;
  stats.simd = LastStats().simd;
  SetStats(stats);
}

void Reporter::Warn(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  gchar* text = g_strdup_vprintf(format, arguments);
  va_end(arguments);
  GST_INFO_OBJECT(element_, "%s", text);

  std::unique_lock lock(mutex_);
  g_queue_push_tail(&unposted_warnings_, text);
  lock.unlock();
  PostWarnings();
}

void Reporter::PostWarnings() {
  g_autoptr(GstBus) bus = gst_element_get_bus(element_);
  if (bus == nullptr) return;

  std::unique_lock lock(mutex_);
  GQueue warnings = std::exchange(unposted_warnings_, GQueue{});
  lock.unlock();
  while (!g_queue_is_empty(&warnings)) {
    g_autofree auto* text = static_cast<gchar*>(g_queue_pop_head(&warnings));
    GST_ELEMENT_WARNING(element_, LIBRARY, SETTINGS, ("%s", text), (nullptr));
  }
}

void Reporter::PostError(const std::exception& error) {
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) {
    GST_ELEMENT_ERROR(element_, RESOURCE, FAILED, ("Not enough memory to filter the video."),
                      (nullptr));
  } else if (dynamic_cast<const std::system_error*>(&error) != nullptr) {
    GST_ELEMENT_ERROR(element_, RESOURCE, FAILED, ("Could not start a thread: %s.", error.what()),
                      ("n-threads=1 needs no extra thread"));
  } else {
    GST_ELEMENT_ERROR(element_, LIBRARY, FAILED, ("Could not filter the video: %s.", error.what()),
                      (nullptr));
  }
}

}  // namespace bilateral::gst
