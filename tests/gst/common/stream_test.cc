// The element in a running stream: negotiation, events, passthrough and QoS.
#include <algorithm>

#include "tests/gst/support/element.h"
#include "tests/gst/support/main.h"

namespace bilateral::test {
namespace {

bool Accepts(const Element& element, const std::string& text) {
  g_autoptr(GstCaps) caps = gst_caps_from_string(text.c_str());
  return gst_pad_peer_query_accept_caps(element.Harness()->srcpad, caps);
}

GST_START_TEST(test_unsupported_caps_are_refused) {
  Element element;
  fail_unless(Accepts(element, Video("GRAY8", 16384, 16384).Caps()));
  fail_if(Accepts(element, Video("GRAY8", 16385, 8).Caps()));
  fail_if(Accepts(element, Video("GRAY8", 8, 16385).Caps()));
  fail_if(Accepts(element, Video("v210", 48, 8).Caps()));

  const Video fields("I420", 16, 16, "fields");
  element.Negotiate(fields);
  fail_unless_equals_int(element.Push(fields.Allocate()), GST_FLOW_NOT_NEGOTIATED);
  element.Take(GST_MESSAGE_WARNING);
}
GST_END_TEST

GST_START_TEST(test_caps_change_midstream) {
  Element element("sigma-spatial=4");
  for (int round = 0; round < 2; ++round) {
    for (const Video& video : {Video("I420", 32, 24), Video("I420", 71, 45), Video("RGB", 71, 45),
                               Video("GRAY16_BE", 9, 7), Video("UYVY", 32, 24, "interleaved")}) {
      fail_unless(element.Filter(video, video.Scene()) ==
                  Element("sigma-spatial=4").Filter(video, video.Scene()));
    }
  }
}
GST_END_TEST

GST_START_TEST(test_state_cycling) {
  const Video video("I420", 32, 24);
  Element element("n-threads=2");
  const Frame expected = element.Filter(video, video.Scene());
  for (int i = 0; i < 12; ++i) {
    element.Restart(static_cast<GstState>(GST_STATE_NULL + i % 3), video);
    fail_unless(element.Filter(video, video.Scene()) == expected);
  }
}
GST_END_TEST

GST_START_TEST(test_flush_refuses_buffers_until_it_ends) {
  const Video video("I420", 32, 24);
  Element element;
  const Frame expected = element.Filter(video, video.Scene());
  fail_unless(gst_harness_push_event(element.Harness(), gst_event_new_flush_start()));
  fail_unless_equals_int(element.Push(video.Allocate()), GST_FLOW_FLUSHING);
  element.EndFlush(GST_SECOND);
  fail_unless(element.Filter(video, video.Scene()) == expected);
}
GST_END_TEST

GST_START_TEST(test_gap_and_eos_pass_without_extra_frames) {
  const Video video("I420", 32, 24);
  Element element("temporal-strength=1");
  GstHarness* harness = element.Harness();
  element.Filter(video, video.Scene());
  while (GstEvent* event = gst_harness_try_pull_event(harness)) gst_event_unref(event);

  for (GstEvent* event : {gst_event_new_gap(kFrameTime, kFrameTime), gst_event_new_eos()}) {
    fail_unless(gst_harness_push_event(harness, event));
    g_autoptr(GstEvent) passed = gst_harness_try_pull_event(harness);
    fail_unless(passed == event);
  }
  fail_unless_equals_int(gst_harness_buffers_received(harness), 1);
}
GST_END_TEST

GST_START_TEST(test_no_latency_is_added) {
  const Video video("I420", 32, 24);
  Element element("temporal-strength=1 auto-strength=true");
  gst_harness_set_upstream_latency(element.Harness(), kFrameTime);
  element.Filter(video, video.Scene());
  fail_unless_equals_uint64(gst_harness_query_latency(element.Harness()), kFrameTime);
}
GST_END_TEST

GST_START_TEST(test_upstream_is_offered_a_pool_and_video_meta) {
  const Video video("NV12", 32, 24);
  Element element;
  element.Negotiate(video);
  g_autoptr(GstCaps) caps = gst_caps_from_string(video.Caps().c_str());
  g_autoptr(GstQuery) query = gst_query_new_allocation(caps, TRUE);
  fail_unless(gst_pad_peer_query(element.Harness()->srcpad, query));
  fail_unless_equals_int(gst_query_get_n_allocation_pools(query), 1);
  fail_unless(gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr));
}
GST_END_TEST

GST_START_TEST(test_passthrough_switches_at_the_next_frame) {
  const Video video("I420", 48, 32);
  const Frame in = video.Scene();
  Element element("sigma-spatial=0");
  element.Negotiate(video);
  for (int round = 0; round < 3; ++round) {
    fail_unless(element.PassesThrough(video.Pack(in)));
    fail_unless(element.Stat("method") == "none");

    element.Set("sigma-spatial", "2");
    const Buffer out = element.Process(video.Pack(in));
    video.ExpectFiltered(in, video.Unpack(out));
    fail_unless(out->pool != nullptr);
    fail_unless(element.Stat("method") != "none");
    element.Set("sigma-spatial", "0");
  }
}
GST_END_TEST

GST_START_TEST(test_passthrough_depends_on_the_format) {
  Element element("sigma-range=0 chroma-sigma-range=10");
  for (const auto& [format, has_chroma] :
       {std::pair{"RGB", false}, {"NV12", true}, {"GRAY8", false}}) {
    const Video video(format, 32, 24);
    element.Negotiate(video);
    fail_unless(element.PassesThrough(video.Allocate()) != has_chroma, "with %s", format);
  }
}
GST_END_TEST

GST_START_TEST(test_padded_frames_pass_through_only_where_understood) {
  const Video video("I420", 32, 24);
  const Frame in = video.Scene();
  for (const bool understood : {false, true}) {
    Element element;
    if (understood) {
      gst_harness_add_propose_allocation_meta(element.Harness(), GST_VIDEO_META_API_TYPE, nullptr);
    }
    element.Filter(video, in);
    element.Set("sigma-range", "0");
    const Buffer padded = video.Pack(in, video.Allocate({/*row_gap=*/16}));
    const Buffer out = element.Process(Buffer(gst_buffer_ref(padded.get())));
    fail_unless((out == padded) == understood);
    fail_unless(video.Unpack(out) == in);
    fail_unless(element.PassesThrough(video.Pack(in)));
  }
}
GST_END_TEST

// Plays the sink of a live pipeline on a made-up clock, by which filtering takes three frame times.
GST_START_TEST(test_qos_bounds_the_delay) {
  constexpr int kFrames = 60;
  constexpr GstClockTime kFilterTime = 3 * kFrameTime;
  const Video video("GRAY8", 16, 16);
  Element element;
  element.Negotiate(video);

  GstClockTime now = 0;
  size_t shown = 0;
  for (int i = 0; i < kFrames; ++i) {
    const GstClockTime captured = i * kFrameTime;
    Buffer in = video.Allocate();
    GST_BUFFER_PTS(in.get()) = captured;
    fail_unless_equals_int(element.Push(std::move(in)), GST_FLOW_OK);
    if (Buffer(gst_harness_try_pull(element.Harness())) == nullptr) continue;

    ++shown;
    now = std::max(now, captured) + kFilterTime;
    const GstClockTimeDiff delay = GST_CLOCK_DIFF(captured, now);
    fail_unless(now - captured <= 2 * kFilterTime);
    gst_harness_push_upstream_event(element.Harness(),
                                    gst_event_new_qos(GST_QOS_TYPE_UNDERFLOW, 3, delay, captured));
  }
  fail_unless(shown >= kFrames / 8);
  fail_unless_equals_uint64(element.Take(GST_MESSAGE_QOS).size(), kFrames - shown);
}
GST_END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_test(tests, test_unsupported_caps_are_refused);
  tcase_add_test(tests, test_caps_change_midstream);
  tcase_add_test(tests, test_state_cycling);
  tcase_add_test(tests, test_flush_refuses_buffers_until_it_ends);
  tcase_add_test(tests, test_gap_and_eos_pass_without_extra_frames);
  tcase_add_test(tests, test_no_latency_is_added);
  tcase_add_test(tests, test_upstream_is_offered_a_pool_and_video_meta);
  tcase_add_test(tests, test_passthrough_switches_at_the_next_frame);
  tcase_add_test(tests, test_passthrough_depends_on_the_format);
  tcase_add_test(tests, test_padded_frames_pass_through_only_where_understood);
  tcase_add_test(tests, test_qos_bounds_the_delay);
}

}  // namespace bilateral::test
