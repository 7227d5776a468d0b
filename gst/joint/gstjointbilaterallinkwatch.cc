#include "gst/joint/gstjointbilaterallinkwatch.h"

#include <utility>

#include "gst/common/gstbilateraldebug.h"

namespace bilateral::gst {
namespace {

constexpr GstClockTime kTimeToLink = 2 * GST_SECOND;

bool NeedsLink(GstPad* pad) {
  GST_OBJECT_LOCK(pad);
  const bool needs = GST_PAD_IS_ACTIVE(pad) && !GST_PAD_IS_LINKED(pad) && !GST_PAD_IS_EOS(pad);
  GST_OBJECT_UNLOCK(pad);
  return needs;
}

gboolean OnTimeToLinkOver(GstClock*, GstClockTime, GstClockID, gpointer data) {
  GstPad* pad = GST_PAD(data);
  g_autoptr(GstElement) element = gst_pad_get_parent_element(pad);
  if (element != nullptr && NeedsLink(pad)) {
    GST_ELEMENT_ERROR(element, CORE, PAD, ("The %s pad is not linked.", GST_PAD_NAME(pad)),
                      ("Link the stream to filter to sink, and the one with the edges to guide"));
  }
  return TRUE;
}

}  // namespace

void LinkWatch::Check() {
  if (!NeedsLink(pad_)) return;
  Stop();
  g_autoptr(GstClock) clock = gst_system_clock_obtain();
  const std::lock_guard lock(mutex_);
  if (alarm_ != nullptr) return;
  alarm_ = gst_clock_new_single_shot_id(clock, gst_clock_get_time(clock) + kTimeToLink);
  gst_clock_id_wait_async(alarm_, OnTimeToLinkOver, gst_object_ref(pad_), gst_object_unref);
}

void LinkWatch::Stop() {
  const std::lock_guard lock(mutex_);
  if (alarm_ == nullptr) return;
  gst_clock_id_unschedule(alarm_);
  gst_clock_id_unref(std::exchange(alarm_, nullptr));
}

}  // namespace bilateral::gst
