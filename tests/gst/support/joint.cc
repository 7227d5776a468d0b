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

Frame Joint::Filter(const Video& video, const Frame& frame, const Video& guide_video,
                    const Frame& guide, const Video& out_video) {
  PushGuide(guide_video, guide_video.Pack(guide));
  PushInput(video, video.Pack(frame));
  const Buffer out = Pull();
  g_autoptr(GstCaps) sent = gst_pad_get_current_caps(Harness()->sinkpad);
  GstVideoInfo info;
  fail_unless(gst_video_info_from_caps(&info, sent));
  fail_unless(info.finfo == out_video.Info().finfo && info.width == out_video.Info().width &&
              info.height == out_video.Info().height);
  return out_video.Unpack(out);
}

}  // namespace bilateral::test
