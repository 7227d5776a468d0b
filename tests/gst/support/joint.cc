#include "tests/gst/support/joint.h"

#include "tests/gst/support/check.h"

namespace bilateral::test {

Buffer At(int start, int length, Buffer buffer) {
  buffer->pts = start * kTick;
  buffer->duration = length * kTick;
  return buffer;
}

Joint::Joint(const std::string& properties, bool live)
    : Element(Parse("jointbilateral " + properties + (live ? "" : " latency=10000000000"))),
      guide_(gst_harness_new_with_element(Get(), "guide", nullptr)) {
  gst_harness_set_live(Harness(), live);
  gst_harness_set_live(guide_, live);
  // The element has already asked.
  g_autoptr(GstQuery) query = gst_query_new_latency();
  fail_unless(gst_pad_peer_query(Harness()->sinkpad, query));
}

Joint::~Joint() { gst_harness_teardown(guide_); }

void Joint::NegotiateGuide(const Video& video) { SendCaps(guide_, video, guide_caps_); }

void Joint::PushGuide(const Video& video, Buffer buffer) {
  NegotiateGuide(video);
  fail_unless_equals_int(gst_harness_push(guide_, buffer.release()), GST_FLOW_OK);
}

void Joint::PushInput(const Video& video, Buffer buffer) {
  Negotiate(video);
  fail_unless_equals_int(Push(std::move(buffer)), GST_FLOW_OK);
}

Buffer Joint::Pull() const {
  Buffer buffer(gst_harness_pull(Harness()));
  fail_unless(buffer != nullptr);
  return buffer;
}

void Joint::ExpectEvent(GstEventType type) const {
  for (bool seen = false; !seen;) {
    g_autoptr(GstEvent) event = gst_harness_pull_event(Harness());
    fail_unless(event != nullptr, "no %s event", gst_event_type_get_name(type));
    seen = GST_EVENT_TYPE(event) == type;
  }
}

void Joint::AwaitError(const char* words) {
  std::vector<std::string> errors;
  while ((errors = Take(GST_MESSAGE_ERROR)).empty()) g_usleep(1000);
  fail_unless(errors[0].find(words) != std::string::npos, "got '%s'", errors[0].c_str());
  fail_unless_equals_int(gst_harness_buffers_in_queue(Harness()), 0);
}

GstVideoInfo Joint::OutputInfo() const {
  g_autoptr(GstCaps) sent = gst_pad_get_current_caps(Harness()->sinkpad);
  GstVideoInfo info;
  fail_unless(gst_video_info_from_caps(&info, sent));
  return info;
}

Frame Joint::Filter(const Video& video, const Frame& frame, const Video& guide_video,
                    const Frame& guide, const Video& out_video) {
  PushGuide(guide_video, guide_video.Pack(guide));
  PushInput(video, video.Pack(frame));
  const Buffer out = Pull();
  const GstVideoInfo info = OutputInfo();
  fail_unless(info.finfo == out_video.Info().finfo && info.width == out_video.Info().width &&
              info.height == out_video.Info().height);
  return out_video.Unpack(out);
}

Video Mask() { return {"GRAY8", 16, 12}; }
Video GuideNumber(int number) { return {"GRAY8", 32 + 4 * number, 24}; }

void PushGuide(Joint& joint, int number, int start, int length) {
  const Video video = GuideNumber(number);
  joint.PushGuide(video, At(start, length, video.Pack(video.Scene())));
}

void PushInput(Joint& joint, int start, int length) {
  joint.PushInput(Mask(), At(start, length, Mask().Pack(Mask().Scene())));
}

void ExpectOutput(Joint& joint, int start, int guide_number) {
  const Buffer out = joint.Pull();
  fail_unless_equals_uint64(out->pts, start * kTick);
  fail_unless_equals_int(gst_buffer_get_size(out.get()), GuideNumber(guide_number).Info().size);
}

void PushSegment(GstHarness* harness, int start) {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.start = segment.position = start * kTick;
  fail_unless(gst_harness_push_event(harness, gst_event_new_segment(&segment)));
}

void Flush(GstHarness* harness, guint32 seqnum) {
  for (GstEvent* event : {gst_event_new_flush_start(), gst_event_new_flush_stop(TRUE)}) {
    gst_event_set_seqnum(event, seqnum);
    fail_unless(gst_harness_push_event(harness, event));
  }
  PushSegment(harness, 0);
}

}  // namespace bilateral::test
