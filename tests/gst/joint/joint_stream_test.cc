// jointbilateral in a stream: which guide frame it takes, and events, lateness and errors.
#include "tests/gst/support/joint.h"
#include "tests/gst/support/main.h"

namespace bilateral::test {
namespace {

Video Mask() { return {"GRAY8", 16, 12}; }
// The output's width tells which guide frame was taken.
Video GuideNumber(int number) { return {"GRAY8", 32 + 4 * number, 24}; }

void PushGuide(Joint& joint, int number, int start, int length) {
  const Video video = GuideNumber(number);
  joint.PushGuide(video, At(start, length, video.Pack(video.Scene())));
}

void PushInput(Joint& joint, int start, int length = 1) {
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

void Flush(GstHarness* harness, guint32 seqnum = gst_util_seqnum_next()) {
  for (GstEvent* event : {gst_event_new_flush_start(), gst_event_new_flush_stop(TRUE)}) {
    gst_event_set_seqnum(event, seqnum);
    fail_unless(gst_harness_push_event(harness, event));
  }
  PushSegment(harness, 0);
}

GST_START_TEST(test_each_input_takes_the_guide_that_covers_it_or_else_the_latest) {
  Joint joint;
  PushGuide(joint, 0, 2, 3);
  PushGuide(joint, 1, 5, 1);
  PushGuide(joint, 2, 6, 1);
  PushGuide(joint, 3, 7, 1);
  fail_unless(gst_harness_push_event(joint.Guide(), gst_event_new_gap(8 * kTick, 2 * kTick)));
  PushGuide(joint, 4, 12, 1);
  fail_unless(gst_harness_push_event(joint.Guide(), gst_event_new_eos()));
  for (const auto& [start, number] :
       {std::pair{0, 0}, {2, 0}, {4, 0}, {5, 1}, {7, 3}, {9, 3}, {11, 3}, {12, 4}, {50, 4}}) {
    PushInput(joint, start);
    ExpectOutput(joint, start, number);
  }
  fail_unless(gst_harness_push_event(joint.Harness(), gst_event_new_eos()));
  joint.ExpectEvent(GST_EVENT_EOS);
}
GST_END_TEST

GST_START_TEST(test_streams_meet_in_running_time) {
  Joint joint;
  joint.Negotiate(Mask());
  joint.NegotiateGuide(GuideNumber(0));
  PushSegment(joint.Harness(), 100);
  PushSegment(joint.Guide(), 500);
  for (int i = 0; i < 3; ++i) PushGuide(joint, i, 500 + i, 1);
  PushInput(joint, 101);
  ExpectOutput(joint, 101, 1);
  g_autoptr(GstEvent) event =
      gst_pad_get_sticky_event(joint.Harness()->sinkpad, GST_EVENT_SEGMENT, 0);
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(event, &segment);
  fail_unless_equals_uint64(segment->start, 100 * kTick);
}
GST_END_TEST

GST_START_TEST(test_one_thread_feeds_both_pads_and_the_input_ends_the_stream) {
  Joint joint;
  joint.Set("latency", "0");
  for (int i = 0; i < 4; ++i) {
    PushGuide(joint, 0, i, 1);
    PushInput(joint, i);
    ExpectOutput(joint, i, 0);
  }
  fail_unless(gst_harness_push_event(joint.Harness(), gst_event_new_eos()));
  joint.ExpectEvent(GST_EVENT_EOS);
}
GST_END_TEST

GST_START_TEST(test_flags_metas_tags_and_gaps_come_through) {
  Joint joint;
  joint.Negotiate(Mask());
  GstTagList* tags = gst_tag_list_new(GST_TAG_IMAGE_ORIENTATION, "rotate-90", nullptr);
  fail_unless(gst_harness_push_event(joint.Harness(), gst_event_new_tag(tags)));
  Buffer in = At(0, 2, Mask().Pack(Mask().Scene()));
  GST_BUFFER_FLAG_SET(in.get(), GST_BUFFER_FLAG_MARKER);
  gst_buffer_add_video_region_of_interest_meta(in.get(), "face", 1, 2, 3, 4);
  g_autoptr(GstCaps) reference = gst_caps_new_empty_simple("timestamp/x-ntp");
  gst_buffer_add_reference_timestamp_meta(in.get(), reference, 77, 1);
  joint.PushInput(Mask(), std::move(in));
  PushGuide(joint, 0, 0, 9);

  const Buffer out = joint.Pull();
  fail_unless(out->duration == 2 * kTick &&
              GST_BUFFER_FLAG_IS_SET(out.get(), GST_BUFFER_FLAG_MARKER));
  const auto* roi = gst_buffer_get_video_region_of_interest_meta_id(out.get(), 0);
  fail_unless(roi != nullptr && roi->x == 2 && roi->y == 4 && roi->w == 6 && roi->h == 8);
  fail_unless(gst_buffer_get_reference_timestamp_meta(out.get(), reference)->timestamp == 77);
  fail_unless(gst_harness_push_event(joint.Harness(), gst_event_new_gap(2 * kTick, kTick)));
  for (const GstEventType type :
       {GST_EVENT_CAPS, GST_EVENT_SEGMENT, GST_EVENT_TAG, GST_EVENT_GAP}) {
    joint.ExpectEvent(type);
  }
}
GST_END_TEST

GST_START_TEST(test_caps_change_on_either_pad) {
  Joint joint;
  for (const auto& [format, guide_format, side] : {std::tuple{"GRAY8", "I420", 40},
                                                   {"NV12", "I420", 40},
                                                   {"NV12", "RGB", 40},
                                                   {"NV12", "RGB", 20},
                                                   {"NV12", "P010_10LE", 64}}) {
    const Video video(format, 20, 20);
    const Video guide(guide_format, side, side);
    const Video result(format, side, side);
    fail_unless(joint.Filter(video, video.Scene(), guide, guide.Scene(), result) ==
                Joint().Filter(video, video.Scene(), guide, guide.Scene(), result));
  }
}
GST_END_TEST

GST_START_TEST(test_downstream_limits_the_format_of_the_input_and_the_size_of_the_guide) {
  Joint joint;
  gst_harness_set_sink_caps_str(joint.Harness(), "video/x-raw,format=GRAY8,width=32,height=24");
  const auto accepts = [](GstHarness* harness, const Video& video) {
    g_autoptr(GstCaps) caps = gst_caps_from_string(video.Caps().c_str());
    return gst_pad_peer_query_accept_caps(harness->srcpad, caps);
  };
  fail_unless(accepts(joint.Harness(), Mask()) && !accepts(joint.Harness(), {"RGB", 16, 12}));
  fail_unless(accepts(joint.Guide(), {"RGB", 32, 24}) && !accepts(joint.Guide(), Mask()));
}
GST_END_TEST

GST_START_TEST(test_flush_on_either_pad) {
  Joint joint;
  PushGuide(joint, 0, 0, 9);
  PushInput(joint, 5);
  ExpectOutput(joint, 5, 0);

  Flush(joint.Harness());
  joint.ExpectEvent(GST_EVENT_FLUSH_START);
  joint.ExpectEvent(GST_EVENT_FLUSH_STOP);
  PushInput(joint, 0);
  ExpectOutput(joint, 0, 0);
  joint.ExpectEvent(GST_EVENT_SEGMENT);

  Flush(joint.Guide());
  PushGuide(joint, 1, 3, 1);
  PushInput(joint, 1);
  ExpectOutput(joint, 1, 1);
}
GST_END_TEST

struct Source {
  bool seekable;
  bool says_so;
  int seeks = 0;
  GstHarness* harness = nullptr;
};

// Makes a harness answer a seek as a source does.
void ServeSeeks(GstHarness* harness, Source& source) {
  static const GstPadQueryFunction harness_query = GST_PAD_QUERYFUNC(harness->srcpad);
  source.harness = harness;
  gst_pad_set_element_private(harness->srcpad, &source);
  gst_pad_set_query_function(harness->srcpad, [](GstPad* pad, GstObject* parent, GstQuery* query) {
    if (GST_QUERY_TYPE(query) != GST_QUERY_SEEKING) return harness_query(pad, parent, query);
    const auto& own = *static_cast<Source*>(gst_pad_get_element_private(pad));
    gst_query_set_seeking(query, GST_FORMAT_TIME, own.seekable, 0, -1);
    return gboolean{own.says_so};
  });
  gst_pad_set_event_function(harness->srcpad, [](GstPad* pad, GstObject*, GstEvent* event) {
    auto& own = *static_cast<Source*>(gst_pad_get_element_private(pad));
    const bool seeks = own.seekable && GST_EVENT_TYPE(event) == GST_EVENT_SEEK;
    if (seeks) Flush(own.harness, gst_event_get_seqnum(event));
    own.seeks += seeks;
    gst_event_unref(event);
    return gboolean{seeks};
  });
}

GST_START_TEST(test_seek) {
  Source input = {__i__ != 2, true};
  Source guide = {__i__ % 2 == 0, __i__ != 3};
  Joint joint;
  ServeSeeks(joint.Harness(), input);
  ServeSeeks(joint.Guide(), guide);
  PushGuide(joint, 0, 0, 1);
  fail_unless(gst_harness_push_event(joint.Guide(), gst_event_new_eos()));
  PushInput(joint, 3);
  ExpectOutput(joint, 3, 0);

  GstEvent* seek = gst_event_new_seek(1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, 0,
                                      GST_SEEK_TYPE_NONE, -1);
  fail_unless_equals_int(gst_harness_push_upstream_event(joint.Harness(), seek), input.seekable);
  if (input.seekable) joint.ExpectEvent(GST_EVENT_FLUSH_STOP);
  fail_unless_equals_int(guide.seeks, input.seekable && guide.seekable);
  if (guide.seeks > 0) PushGuide(joint, 1, 4, 1);
  PushInput(joint, 4);
  ExpectOutput(joint, 4, guide.seeks);
}
GST_END_TEST

GST_START_TEST(test_late_guide_does_not_stall_a_live_stream) {
  Joint joint("", /*live=*/true);
  gst_harness_set_upstream_latency(joint.Harness(), 2 * kTick);
  gst_harness_set_upstream_latency(joint.Guide(), 3 * kTick);
  fail_unless_equals_uint64(gst_harness_query_latency(joint.Harness()), 3 * kTick);
  gst_harness_use_testclock(joint.Harness());

  PushInput(joint, 0);
  PushGuide(joint, 0, 0, 1);
  ExpectOutput(joint, 0, 0);
  PushInput(joint, 1);
  fail_unless(gst_harness_wait_for_clock_id_waits(joint.Harness(), 1, 60));
  fail_unless_equals_int(gst_harness_buffers_in_queue(joint.Harness()), 0);
  gst_harness_crank_single_clock_wait(joint.Harness());
  ExpectOutput(joint, 1, 0);
  g_autoptr(GstClock) clock = gst_element_get_clock(joint.Get());
  fail_unless_equals_uint64(gst_clock_get_time(clock), 4 * kTick);

  PushGuide(joint, 1, 1, 1);
  PushGuide(joint, 2, 2, 1);
  PushInput(joint, 2);
  ExpectOutput(joint, 2, 2);
}
GST_END_TEST

GST_START_TEST(test_guide_that_ends_with_no_frame_is_an_error) {
  Joint joint;
  PushInput(joint, 0);
  fail_unless(gst_harness_push_event(joint.Guide(), gst_event_new_eos()));
  joint.AwaitError("guide stream ended without a frame");
}
GST_END_TEST

GST_START_TEST(test_unlinked_guide_is_an_error) {
  Element element(Parse("jointbilateral"));
  element.Negotiate(Mask());
  std::vector<std::string> errors;
  while ((errors = element.Take(GST_MESSAGE_ERROR)).empty()) g_usleep(10000);
  fail_unless(errors[0] == "The guide pad is not linked.");
}
GST_END_TEST

GST_START_TEST(test_smaller_guide_is_an_error) {
  Joint joint;
  const Video guide("GRAY8", 64, 8);
  joint.PushGuide(guide, guide.Pack(guide.Scene()));
  PushInput(joint, 0);
  joint.AwaitError("The guide, 64x8, is smaller than the input, 16x12");
}
GST_END_TEST

GST_START_TEST(test_short_guide_buffer_is_an_error) {
  Joint joint;
  joint.PushGuide(GuideNumber(0), Buffer(gst_buffer_new_allocate(nullptr, 5, nullptr)));
  PushInput(joint, 0);
  joint.AwaitError("guide buffer is too small");
}
GST_END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_test(tests, test_each_input_takes_the_guide_that_covers_it_or_else_the_latest);
  tcase_add_test(tests, test_streams_meet_in_running_time);
  tcase_add_test(tests, test_one_thread_feeds_both_pads_and_the_input_ends_the_stream);
  tcase_add_test(tests, test_flags_metas_tags_and_gaps_come_through);
  tcase_add_test(tests, test_caps_change_on_either_pad);
  tcase_add_test(tests, test_downstream_limits_the_format_of_the_input_and_the_size_of_the_guide);
  tcase_add_test(tests, test_flush_on_either_pad);
  tcase_add_loop_test(tests, test_seek, 0, 4);
  tcase_add_test(tests, test_late_guide_does_not_stall_a_live_stream);
  tcase_add_test(tests, test_guide_that_ends_with_no_frame_is_an_error);
  tcase_add_test(tests, test_unlinked_guide_is_an_error);
  tcase_add_test(tests, test_smaller_guide_is_an_error);
  tcase_add_test(tests, test_short_guide_buffer_is_an_error);
}

}  // namespace bilateral::test
