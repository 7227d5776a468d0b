// What an element tells the application: stats, warnings and errors.
#ifndef GST_BILATERAL_REPORTER_H_
#define GST_BILATERAL_REPORTER_H_

#include <gst/gst.h>

#include <mutex>
#include <optional>
#include <string>

#include "core/filter.h"
#include "gst/common/gstbilateraldebug.h"

namespace bilateral::gst {

// Thread-safe, and lives as long as its element.
class Reporter {
 public:
  explicit Reporter(GstElement* element) : element_(element) {}
  ~Reporter() { g_queue_clear_full(&unposted_warnings_, g_free); }

  GstElement* Element() const { return element_; }

  // For the element's start. Posts the warnings that had to wait, clears the stats, and returns the
  // instruction set to use.
  SimdTarget Start();

  Stats LastStats() const;
  void SetStats(const Stats& stats);
  // Clears all but the instruction set.
  void ClearStats();

  // gst-launch sets properties before an element has a bus, so warnings wait until it has one.
  void Warn(const char* format, ...) G_GNUC_PRINTF(2, 3);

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
  void PostWarnings();
  void PostError(const std::exception& error);

  GstElement* element_;
  mutable std::mutex mutex_;  // for the rest; never held while filtering
  Stats stats_;
  GQueue unposted_warnings_ = G_QUEUE_INIT;  // of gchar*
};

// A Filter or JointFilter, whose stats, plans and warnings reach the application. One thread at a
// time may use it, from the element's start to its stop.
template <typename Core>
class ReportingFilter {
 public:
  explicit ReportingFilter(Reporter& reporter) : reporter_(reporter), filter_(reporter.Start()) {}

  // Calls process(Core&), which returns the stats. False if an error was posted.
  template <typename Process>
  bool Run(const Process& process) {
    return reporter_.Try([&] { Report(process(filter_)); });
  }

  void DropHistory() { filter_.DropHistory(); }

 private:
  void Report(const Stats& stats) {
    reporter_.SetStats(stats);
    if (logged_plan_ != filter_.PlanSerial()) {
      logged_plan_ = filter_.PlanSerial();
      GST_INFO_OBJECT(reporter_.Element(), "plan: %s", filter_.DescribePlan().c_str());
    }
    if (posted_warning_ != filter_.Warning()) {
      posted_warning_ = filter_.Warning();
      if (!posted_warning_.empty()) reporter_.Warn("%s", posted_warning_.c_str());
    }
  }

  Reporter& reporter_;
  Core filter_;
  std::optional<unsigned> logged_plan_;
  std::string posted_warning_;
};

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_REPORTER_H_
