// The source pad of jointbilateral: negotiates, filters each pair of frames, and keeps events in
// order.
#ifndef GST_JOINT_BILATERAL_OUTPUT_H_
#define GST_JOINT_BILATERAL_OUTPUT_H_

#include <gst/base/gstaggregator.h>

#include "core/joint_filter.h"
#include "gst/common/gstbilateralreporter.h"
#include "gst/joint/gstjointbilateralpairing.h"

namespace bilateral::gst {

// What one output frame is made from.
struct FramePair {
  GstBuffer* input;
  const VideoCaps& input_caps;
  GstBuffer* guide;
  const VideoCaps& guide_caps;
  bool guide_leads;
  int input_age;  // see JointFilter::Process()

  GstBuffer* Leader() const { return guide_leads ? guide : input; }
};

// Belongs to the aggregating thread. Methods that take an event own it.
class Output {
 public:
  Output(GstAggregator* element, Reporter& reporter) : element_(element), filter_(reporter) {}
  ~Output();
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;

  // Pushes the filtered frame, or a gap event if the leader's buffer is a gap.
  GstFlowReturn PushFrame(const FramePair& pair, const JointSettings& settings);

  void StartSegment(GstEvent* event);
  // A serialized event of the leader. It may not overtake the segment, which waits for the caps,
  // which wait for a frame of each stream.
  void PushEvent(GstEvent* event);
  // EOS or SEGMENT_DONE, which wait for nothing.
  void PushEnd(GstEvent* event);

  void Renegotiate() { negotiated_ = false; }
  GstCaps* WantedCaps() const { return caps_.caps; }
  void DropHistory() { filter_.DropHistory(); }

 private:
  GstFlowReturn Negotiate(const FramePair& pair);
  GstFlowReturn DropOrRefuse();
  void PushWaitingEvents(bool needs_segment);
  bool Filter(const FramePair& pair, const JointSettings& settings, GstBuffer* outbuf);

  GstAggregator* element_;
  ReportingFilter<JointFilter> filter_;
  VideoCaps caps_;
  VideoCaps input_caps_;  // these two are what caps_ were made from
  VideoCaps guide_caps_;
  bool negotiated_ = false;
  int drops_left_ = 0;
  bool segment_sent_ = false;
  GQueue waiting_events_ = G_QUEUE_INIT;
};

}  // namespace bilateral::gst

#endif  // GST_JOINT_BILATERAL_OUTPUT_H_
