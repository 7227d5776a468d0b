// Flushes, seeks, ends of segments and flow results in jointbilateral.
//
// GstAggregator treats its pads alike: it flushes downstream, seeks and ends when all of them do.
// Here the leader alone decides, since the follower may be a still picture or a camera. So the base
// class only queues each pad's data, and its task runs from start to stop: it is told of no seek,
// of no failed push, and of no end of the leader.
#ifndef GST_JOINT_BILATERAL_FLOW_H_
#define GST_JOINT_BILATERAL_FLOW_H_

#include <gst/base/gstaggregator.h>

#include <atomic>
#include <mutex>

namespace bilateral::gst {

// Methods that take an event or a buffer own it.
class Flow {
 public:
  Flow(GstAggregator* element, GstAggregatorPad* input, GstAggregatorPad* guide);

  // Before the pads are activated.
  void Start(bool guide_leads);

  bool GuideLeads() const { return guide_leads_; }
  GstAggregatorPad* LeaderPad() const { return guide_leads_ ? guide_.pad : input_.pad; }
  GstAggregatorPad* FollowerPad() const { return guide_leads_ ? input_.pad : guide_.pad; }

  // For upstream's threads.
  GstFlowReturn QueueBuffer(GstAggregatorPad* pad, GstBuffer* buffer);
  GstFlowReturn QueueEvent(GstAggregatorPad* pad, GstEvent* event);

  // For any thread.
  bool Seek(GstEvent* event);

  // The rest is for the aggregating thread, which holds this lock whenever it works. The leader's
  // flush cannot end meanwhile.
  std::unique_lock<std::mutex> Lock() { return std::unique_lock(work_mutex_); }
  // The same, once a flushing seek that is under way has reached both streams.
  std::unique_lock<std::mutex> LockAfterSeek();

  // Unless it is GST_FLOW_OK, upstream gets `result` for its buffers until a flush or a new stream.
  void SetResult(GstFlowReturn result);
  GstFlowReturn Result() { return StateOf(LeaderPad()).result; }
  void ClearResults();

  // True once after each flush of the pad.
  bool TakeFlush(GstAggregatorPad* pad) { return StateOf(pad).flushed.exchange(false); }

  // For an EOS or SEGMENT_DONE from the queue. False if a flush has overtaken it.
  bool End(GstAggregatorPad* pad, const GstEvent* event);
  // False for a gap event that the base class should not get.
  bool KeepsGap(GstAggregatorPad* pad, GstEvent* event) const;
  // True if the pad has finished a segment seek's segment, and the other has not. Its queue then
  // holds a gap, which keeps it ready and must stay there.
  bool IsWaiting(GstAggregatorPad* pad) const { return waiting_ == pad; }
  // What to add to a running time of the leader to get the follower's.
  GstClockTimeDiff FollowerOffset() const;

 private:
  struct PadState {
    GstAggregatorPad* pad;
    std::atomic<GstFlowReturn> result{GST_FLOW_OK};
    std::atomic<bool> flushed{false};
    std::atomic<guint32> flush_seqnum{GST_SEQNUM_INVALID};
    std::atomic<int> queued_ends{0};
  };

  PadState& StateOf(const GstAggregatorPad* pad) { return pad == input_.pad ? input_ : guide_; }
  GstFlowReturn QueueInBaseClass(GstAggregatorPad* pad, GstEvent* event) const;
  GstFlowReturn QueueSegmentDone(GstAggregatorPad* pad, GstEvent* event) const;
  void DropRefusedBuffers(GstAggregatorPad* pad);
  GstFlowReturn Flush(GstAggregatorPad* pad, GstEvent* event);

  GstAggregator* element_;
  GstPadChainFunction base_chain_;
  PadState input_;
  PadState guide_;
  std::atomic<bool> guide_leads_{false};
  std::mutex seek_mutex_;
  std::mutex work_mutex_;
  std::atomic<guint32> seek_seqnum_{GST_SEQNUM_INVALID};
  std::atomic<GstAggregatorPad*> waiting_{nullptr};
  std::atomic<bool> has_looped_{false};
};

}  // namespace bilateral::gst

#endif  // GST_JOINT_BILATERAL_FLOW_H_
