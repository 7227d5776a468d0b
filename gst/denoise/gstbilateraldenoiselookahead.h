// Delays a stream by a few frames, so that each frame can be denoised with those that follow it.
#ifndef GST_BILATERAL_DENOISE_LOOKAHEAD_H_
#define GST_BILATERAL_DENOISE_LOOKAHEAD_H_

#include <gst/video/gstvideofilter.h>

#include <atomic>

#include "gst/common/gstbilateraltimeline.h"

namespace bilateral::gst {

// A queue between the sink pad and the base class. The base class gets every buffer and event in
// the order in which they came, only later, so its QoS, flags, metas and controlled properties need
// know nothing of the delay. The queue is emptied wherever the next frame would not continue it.
//
// It belongs to the streaming thread, except where noted.
class Lookahead {
 public:
  using EventHandler = gboolean (*)(GstBaseTransform*, GstEvent*);

  // Takes the sink pad's present chain function as the base class's.
  Lookahead(GstVideoFilter* element, EventHandler base_sink_event);
  Lookahead(const Lookahead&) = delete;
  Lookahead& operator=(const Lookahead&) = delete;

  void Start(int frames);
  void Stop();

  GstFlowReturn Chain(GstBuffer* buffer);
  // Any thread, for events that are not serialized.
  gboolean SinkEvent(GstEvent* event);
  // Sends on everything that is held.
  void Drain();
  // Copies the held frames, so that upstream can free or replace its pool.
  void ReturnUpstreamMemory();

  // Any thread. They add this queue's needs to a query that the base class has answered.
  void AddLatency(GstQuery* query) const;
  void AddPoolBuffers(GstQuery* query) const;
  int Frames() const { return frames_; }

  // While the base class has a frame: calls visit(GstBuffer*) for those after it, nearest first.
  template <typename Visit>
  void ForEachBuffer(const Visit& visit) const {
    for (const GList* item = held_.head; item != nullptr; item = item->next) {
      if (GST_IS_BUFFER(item->data)) visit(GST_BUFFER_CAST(item->data));
    }
  }

 private:
  int BuffersToHold(const GstVideoInfo& info) const;
  bool Interrupts(GstEvent* event) const;
  GstFlowReturn Release(int buffers_to_keep);
  gboolean EndFlush(GstEvent* flush_stop);
  void MeasureLatency(GstBuffer* newest);
  void SetLatency(GstClockTime latency);

  GstVideoFilter* const element_;
  GstBaseTransform* const transform_;
  const GstPadChainFunction base_chain_;
  const EventHandler base_sink_event_;
  std::atomic<int> frames_{0};
  std::atomic<GstClockTime> latency_{0};

  GQueue held_ = G_QUEUE_INIT;  // buffers and the events between them; a buffer comes first
  int held_buffers_ = 0;
  Timeline timeline_;
  GstFlowReturn drain_error_ = GST_FLOW_OK;  // upstream learns of it with its next buffer
};

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_DENOISE_LOOKAHEAD_H_
