// Pairs the two streams of jointbilateral by running time. Each frame of the leader gives an output
// frame, and takes one frame of the follower. The `follow` property names the leader.
#ifndef GST_JOINT_BILATERAL_PAIRING_H_
#define GST_JOINT_BILATERAL_PAIRING_H_

#include <gst/base/gstaggregator.h>
#include <gst/video/video.h>

#include <array>
#include <optional>

#include "core/joint_filter.h"

namespace bilateral::gst {

// In running time, which may be negative. The end is not included.
struct Interval {
  GstClockTimeDiff start;
  GstClockTimeDiff end;
};

GstSegment SegmentOf(GstAggregatorPad* pad);

// When a buffer of `pad` is shown, if it says. One with no duration has no length.
std::optional<Interval> RunningTimes(GstAggregatorPad* pad, GstBuffer* buffer);

// GstAggregator queues a gap event as such a buffer.
bool IsGap(GstBuffer* buffer);

// A reference to video caps, and what they say. `caps` is null until the first are known.
struct VideoCaps {
  VideoCaps() = default;
  ~VideoCaps() { gst_clear_caps(&caps); }
  VideoCaps(const VideoCaps&) = delete;
  VideoCaps& operator=(const VideoCaps&) = delete;

  void Set(GstCaps* new_caps, const GstVideoInfo& new_info) {
    gst_caps_replace(&caps, new_caps);
    info = new_info;
  }

  GstCaps* caps = nullptr;
  GstVideoInfo info{};
};

// Holds the follower's current frame. Belongs to the aggregating thread.
class Follower {
 public:
  enum class Match {
    kFound,     // Frame() is the one
    kTryAgain,  // once the pad has its next frame, has ended, or is late
    kEmpty,     // the stream ended with no frame
  };

  explicit Follower(GstAggregatorPad* pad) : pad_(pad) {}
  ~Follower() { gst_clear_buffer(&frame_); }
  Follower(const Follower&) = delete;
  Follower& operator=(const Follower&) = delete;

  // Those of the frames still to come.
  VideoCaps& NextCaps() { return next_caps_; }

  // Finds the frame that covers the start of the leader's, or else the latest. Untimed frames pair
  // up in order. `ended` says that the pad has no more frames, and `late` not to wait for one.
  Match Find(std::optional<Interval> leader, bool ended, bool late);

  // Counts an output frame made with Frame(). Returns how many output frames ago Frame() was due,
  // or 0 if that is unknown or more than kMaxInputAge.
  int CountOutput(std::optional<Interval> leader);

  // True if the leader could do without a further frame.
  bool HasFrame() const { return frame_ != nullptr; }
  GstBuffer* Frame() const { return frame_; }
  const VideoCaps& Caps() const { return caps_; }

  // Gives the frame's memory back to upstream, and keeps a copy.
  void ReleaseMemory();
  // After a flush of the pad, the frame is kept only in case no other comes.
  void MarkStale() { stale_ = true; }
  void ForgetOutputs() { output_starts_.fill(std::nullopt); }

 private:
  void Take(GstBuffer* buffer, std::optional<Interval> due);

  GstAggregatorPad* pad_;
  VideoCaps next_caps_;
  VideoCaps caps_;
  GstBuffer* frame_ = nullptr;
  std::optional<Interval> due_;
  bool stale_ = false;
  std::array<std::optional<GstClockTimeDiff>, kMaxInputAge + 1> output_starts_;  // newest first
};

}  // namespace bilateral::gst

#endif  // GST_JOINT_BILATERAL_PAIRING_H_
