// What both elements show an application: properties, stats, warnings and errors.
#ifndef GST_BILATERAL_CONTROLS_H_
#define GST_BILATERAL_CONTROLS_H_

#include <gst/gst.h>

#include <mutex>
#include <optional>
#include <string>

#include "core/filter.h"
#include "gst/common/gstbilateralproperties.h"
#include "gst/common/gstbilateralsettings.h"

namespace bilateral::gst {

// Thread-safe, and lives as long as its element.
class Controls {
 public:
  // Installs `properties` and stats.
  static void InitClass(GObjectClass* object_class, const PropertyList& properties);

  Controls(GstElement* element, const PropertyList& properties)
      : element_(element), properties_(properties) {}
  ~Controls() { g_queue_clear_full(&unposted_warnings_, g_free); }

  GstElement* Element() const { return element_; }
  SharedSettings& Shared() { return settings_; }

  void SetProperty(guint id, const GValue* value, GParamSpec* pspec);
  void GetProperty(guint id, GValue* value, GParamSpec* pspec);
  void SetStats(const Stats& stats);

  // Brings controlled properties to the buffer's time first.
  SharedSettings::Snapshot SettingsFor(const GstSegment& segment, GstBuffer* buffer);

  // gst-launch sets properties before an element has a bus, so warnings wait until it has one.
  void Warn(const char* format, ...) G_GNUC_PRINTF(2, 3);
  void PostWarnings();

  // Runs `work`, and turns an exception into an element error: none may unwind through C.
  template <typename Work>
  bool Try(const Work& work) {
    try {
      work();
      return true;
    } catch (const std::exception& error) {
      PostError(error);
      return false;
    }
  }

 private:
  void PostError(const std::exception& error);

  GstElement* element_;
  const PropertyList& properties_;
  SharedSettings settings_;

  std::mutex mutex_;  // for the rest; never held while filtering
  Stats stats_;
  GQueue unposted_warnings_ = G_QUEUE_INIT;  // of gchar*
};

// The core's filter, whose stats, plans and warnings reach the application. One thread at a time
// may use it, from the element's start to its stop.
class ReportingFilter {
 public:
  explicit ReportingFilter(Controls& controls);

  // Calls process(Filter&), which returns the stats. False if an error was posted.
  template <typename Process>
  bool Run(const Process& process) {
    return controls_.Try([&] { Report(process(filter_)); });
  }

  void DropHistory() { filter_.DropHistory(); }
  void ClearStats();

 private:
  void Report(const Stats& stats);

  Controls& controls_;
  const SimdTarget target_ = DefaultSimdTarget();
  Filter filter_{target_};
  std::optional<unsigned> logged_plan_;
  std::string posted_warning_;
};

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_CONTROLS_H_
