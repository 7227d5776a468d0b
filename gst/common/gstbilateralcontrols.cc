#include "gst/common/gstbilateralcontrols.h"

#include <cstdarg>
#include <new>
#include <system_error>
#include <utility>

#include "gst/common/gstbilateraldebug.h"
#include "gst/common/gstbilateralstats.h"

GST_DEBUG_CATEGORY(gst_bilateral_debug);

namespace bilateral::gst {

enum { PROP_0, PROP_STATS, PROP_FIRST_SETTING };

void Controls::InitClass(GObjectClass* object_class, const PropertyList& properties) {
  GST_DEBUG_CATEGORY_INIT(gst_bilateral_debug, "bilateral", 0, "Bilateral filter");
  properties.Install(object_class, PROP_FIRST_SETTING);
  /**
   * GstBilateral:stats:
   *
   * A #GstStructure on the last frame.
   *
   * Since: 0.1
   */
  /**
   * GstJointBilateral:stats:
   *
   * The fields of #GstBilateral:stats.
   *
   * Since: 0.2
   */
  g_object_class_install_property(
      object_class, PROP_STATS,
      g_param_spec_boxed("stats", "Statistics",
                         "How the last frame was filtered: method, block size, times in "
                         "nanoseconds, sigmas in use and noise in 8-bit levels",
                         GST_TYPE_STRUCTURE,
                         static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)));
}

void Controls::SetProperty(guint id, const GValue* value, GParamSpec* pspec) {
  const guint index = id - PROP_FIRST_SETTING;
  if (index >= properties_.Count()) {
    G_OBJECT_WARN_INVALID_PROPERTY_ID(element_, id, pspec);
    return;
  }
  try {
    settings_.Change([&](Settings& settings) { properties_.Set(settings, index, value); });
  } catch (const std::bad_alloc&) {
    GST_ELEMENT_ERROR(element_, RESOURCE, FAILED, ("Not enough memory to set %s.", pspec->name),
                      (nullptr));
  } catch (const std::exception& error) {
    Warn("Ignoring the new %s: %s.", pspec->name, error.what());
  }
}

void Controls::GetProperty(guint id, GValue* value, GParamSpec* pspec) {
  const guint index = id - PROP_FIRST_SETTING;
  if (id == PROP_STATS) {
    const std::lock_guard lock(mutex_);
    g_value_take_boxed(value, NewStatsStructure(stats_));
  } else if (index < properties_.Count()) {
    properties_.Get(*settings_.Latest(), index, value);
  } else {
    G_OBJECT_WARN_INVALID_PROPERTY_ID(element_, id, pspec);
  }
}

void Controls::SetStats(const Stats& stats) {
  const std::lock_guard lock(mutex_);
  stats_ = stats;
}

SharedSettings::Snapshot Controls::SettingsFor(const GstSegment& segment, GstBuffer* buffer) {
  if (segment.format == GST_FORMAT_TIME) {
    const GstClockTime time =
        gst_segment_to_stream_time(&segment, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer));
    if (GST_CLOCK_TIME_IS_VALID(time)) gst_object_sync_values(GST_OBJECT(element_), time);
  }
  return settings_.ForNextFrame();
}

void Controls::Warn(const char* format, ...) {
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

void Controls::PostWarnings() {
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

void Controls::PostError(const std::exception& error) {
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

ReportingFilter::ReportingFilter(Controls& controls) : controls_(controls) {
  controls_.PostWarnings();
  const gchar* cap = g_getenv(kSimdCapVariable);
  if (cap != nullptr && FindSimdTarget(cap) == 0) {
    GST_WARNING_OBJECT(controls_.Element(), "%s=%s names no target of this CPU; using %s",
                       kSimdCapVariable, cap, SimdTargetName(target_));
  }
  ClearStats();
}

void ReportingFilter::ClearStats() {
  Stats stats;
  stats.simd = SimdTargetName(target_);
  controls_.SetStats(stats);
}

void ReportingFilter::Report(const Stats& stats) {
  controls_.SetStats(stats);
  if (logged_plan_ != filter_.PlanSerial()) {
    logged_plan_ = filter_.PlanSerial();
    GST_INFO_OBJECT(controls_.Element(), "plan: %s", filter_.DescribePlan().c_str());
  }
  if (posted_warning_ != filter_.Warning()) {
    posted_warning_ = filter_.Warning();
    if (!posted_warning_.empty()) controls_.Warn("%s", posted_warning_.c_str());
  }
}

}  // namespace bilateral::gst
