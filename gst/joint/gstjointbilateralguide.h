// The guide stream of jointbilateral: which of its frames goes with an input frame.
#ifndef GST_JOINT_BILATERAL_GUIDE_H_
#define GST_JOINT_BILATERAL_GUIDE_H_

#include <gst/base/gstaggregator.h>
#include <gst/video/video.h>

#include <atomic>
#include <mutex>
#include <optional>

namespace bilateral::gst {

// In running time, which may be negative. The end is not included.
struct Interval {
  GstClockTimeDiff start;
  GstClockTimeDiff end;
};

GstSegment SegmentOf(GstAggregatorPad* pad);

// When a buffer of `pad` is shown, if it says. One with no duration lasts a nanosecond.
std::optional<Interval> RunningTimes(GstAggregatorPad* pad, GstBuffer* buffer);

// GstAggregator queues a gap event as such a buffer.
bool IsGap(GstBuffer* buffer);

// Belongs to the aggregating thread, except where noted.
class GuideStream {
 public:
  enum class Match {
    kFound,     // Frame() is the one
    kTryAgain,  // once the pad has its next frame, has ended, or is late
    kEmpty,     // the stream ended with no frame
  };

  explicit GuideStream(GstAggregatorPad* pad) : pad_(pad) {}
  ~GuideStream() { gst_clear_buffer(&frame_); }
  GuideStream(const GuideStream&) = delete;
  GuideStream& operator=(const GuideStream&) = delete;

  // For the frames that follow.
  void SetInfo(const GstVideoInfo& info) { next_info_ = info; }

  // Finds the frame that covers the start of `input`, or else the latest. Untimed frames pair up in
  // order.
  Match Seek(std::optional<Interval> input, bool late);

  // True if an input frame could do without a further guide frame.
  bool HasFrame() const { return frame_ != nullptr; }
  GstBuffer* Frame() const { return frame_; }
  const GstVideoInfo& Info() const { return info_; }

  // Gives the frame's memory back to upstream, and keeps a copy.
  void ReleaseMemory();
  // From any thread. The frame is kept only in case no other comes.
  void NoteFlush() { flushed_ = true; }

 private:
  void Take(GstBuffer* buffer);

  GstAggregatorPad* pad_;
  std::optional<GstVideoInfo> next_info_;
  GstBuffer* frame_ = nullptr;
  GstVideoInfo info_{};
  std::atomic<bool> flushed_{false};
};

// Posts an error if a pad stays unlinked while it is needed. Not at once, as demuxers and decoders
// link their pads one after another, with data flowing on the first. Thread-safe.
class LinkWatch {
 public:
  LinkWatch() = default;
  ~LinkWatch() { Stop(); }
  LinkWatch(const LinkWatch&) = delete;
  LinkWatch& operator=(const LinkWatch&) = delete;

  // Starts the wait, unless the pad is linked, has ended or is not in use.
  void Check(GstPad* pad);
  void Stop();

 private:
  std::mutex mutex_;
  GstClockID alarm_ = nullptr;
};

}  // namespace bilateral::gst

#endif  // GST_JOINT_BILATERAL_GUIDE_H_
