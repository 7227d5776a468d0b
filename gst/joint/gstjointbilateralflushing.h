// GstAggregator flushes and seeks only if all its pads do. This makes it follow the input alone,
// whatever the guide can do.
#ifndef GST_JOINT_BILATERAL_FLUSHING_H_
#define GST_JOINT_BILATERAL_FLUSHING_H_

#include <gst/base/gstaggregator.h>

#include <atomic>
#include <mutex>

namespace bilateral::gst {

// Thread-safe. It takes the events, and passes them to GstAggregator's own handlers.
class InputLedFlushing {
 public:
  InputLedFlushing(GstAggregator* element, GstAggregatorPad* input, GstAggregatorPad* guide)
      : element_(element), input_(input), guide_(guide) {}

  // The start or the stop of a flush, on either pad.
  bool Flush(GstAggregatorPad* pad, GstEvent* event);
  bool Seek(GstEvent* event);
  void Reset() { input_is_flushing_ = false; }

  // To be held while an input frame is on its way out. A flush does not end before that.
  std::mutex& FrameMutex() { return frame_mutex_; }
  bool InputIsFlushing() const { return input_is_flushing_; }

 private:
  void StandInForGuide(guint32 seqnum, bool seek_failed);

  GstAggregator* element_;
  GstAggregatorPad* input_;
  GstAggregatorPad* guide_;
  std::mutex frame_mutex_;
  std::atomic<bool> input_is_flushing_{false};
  // Of each pad's last flush.
  std::atomic<guint32> input_seqnum_{GST_SEQNUM_INVALID};
  std::atomic<guint32> guide_seqnum_{GST_SEQNUM_INVALID};
};

}  // namespace bilateral::gst

#endif  // GST_JOINT_BILATERAL_FLUSHING_H_
