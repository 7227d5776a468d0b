// jointbilateral in two harnesses. Its input and output are those of Element.
#ifndef BILATERAL_TESTS_GST_SUPPORT_JOINT_H_
#define BILATERAL_TESTS_GST_SUPPORT_JOINT_H_

#include "tests/gst/support/element.h"

namespace bilateral::test {

constexpr GstClockTime kTick = 10 * GST_MSECOND;

// Sets a buffer's time and duration, in ticks.
Buffer At(int start, int length, Buffer buffer);

class Joint : public Element {
 public:
  // Unless it is `live`, it queues many buffers, so that one thread can feed both pads in any
  // order.
  explicit Joint(const std::string& properties = "", bool live = false);
  ~Joint();

  GstHarness* Guide() const { return guide_; }
  void NegotiateGuide(const Video& video);
  void PushGuide(const Video& video, Buffer buffer);
  void PushInput(const Video& video, Buffer buffer);
  // Waits for it.
  Buffer Pull() const;
  // Waits for an event of that type, and skips others.
  void ExpectEvent(GstEventType type) const;
  // Waits for an error, which must contain `words`.
  void AwaitError(const char* words);
  GstVideoInfo OutputInfo() const;

  // One untimed pair.
  Frame Filter(const Video& video, const Frame& frame, const Video& guide_video, const Frame& guide,
               const Video& out_video);

 private:
  GstHarness* guide_;
  std::string guide_caps_;
};

// Streams in which the output's size tells which guide frame was taken. Times are in ticks.
Video Mask();
Video GuideNumber(int number);
void PushGuide(Joint& joint, int number, int start, int length);
void PushInput(Joint& joint, int start, int length = 1);
void ExpectOutput(Joint& joint, int start, int guide_number);

void PushSegment(GstHarness* harness, int start);
// A whole flush, and a segment from 0.
void Flush(GstHarness* harness, guint32 seqnum = gst_util_seqnum_next());

}  // namespace bilateral::test

#endif  // BILATERAL_TESTS_GST_SUPPORT_JOINT_H_
