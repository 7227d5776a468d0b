// jointbilateral in a stream: which frames it pairs, and caps, metas, lateness and errors.
#include "tests/gst/support/joint.h"
#include "tests/gst/support/main.h"

namespace bilateral::test {
namespace {

constexpr GstClockTime kFrame = GST_SECOND / 25;  // in the caps of every Video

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

GST_START_TEST(test_late_guide_does_not_stall_a_live_stream) {
  Joint joint("", /*live=*/true);
  gst_harness_set_upstream_latency(joint.Harness(), 2 * kTick);
  gst_harness_set_upstream_latency(joint.Guide(), 3 * kTick);
  gst_harness_use_testclock(joint.Harness());

  PushInput(joint, 0);
  PushGuide(joint, 0, 0, 1);
  ExpectOutput(joint, 0, 0);
  // Upstream's, and one frame.
  fail_unless_equals_uint64(gst_harness_query_latency(joint.Harness()), 3 * kTick + kFrame);
  PushInput(joint, 1);
  fail_unless(gst_harness_wait_for_clock_id_waits(joint.Harness(), 1, 60));
  fail_unless_equals_int(gst_harness_buffers_in_queue(joint.Harness()), 0);
  gst_harness_crank_single_clock_wait(joint.Harness());
  ExpectOutput(joint, 1, 0);
  g_autoptr(GstClock) clock = gst_element_get_clock(joint.Get());
  fail_unless_equals_uint64(gst_clock_get_time(clock), 4 * kTick + kFrame);

  PushGuide(joint, 1, 1, 1);
  PushGuide(joint, 2, 2, 1);
  PushInput(joint, 2);
  ExpectOutput(joint, 2, 2);
}
GST_END_TEST

// One stream has the exact times of 30 frames a second, and the other whole milliseconds.
GST_START_TEST(test_rounded_times_pair_with_their_own_frame) {
  const auto timed = [__i__](const Video& video, int frame, bool rounded) {
    Buffer buffer = video.Pack(video.Scene());
    const GstClockTime exact = frame * GST_SECOND / 30;
    buffer->pts = rounded ? (exact + GST_MSECOND / 2) / GST_MSECOND * GST_MSECOND : exact;
    if (__i__ < 2) buffer->duration = rounded ? 33 * GST_MSECOND : GST_SECOND / 30;
    return buffer;
  };
  Joint joint;
  for (int i = 0; i < 7; ++i) {
    joint.PushGuide(GuideNumber(i), timed(GuideNumber(i), i, __i__ % 2 == 0));
    joint.PushInput(Mask(), timed(Mask(), i, __i__ % 2 == 1));
    fail_unless_equals_int(gst_buffer_get_size(joint.Pull().get()), GuideNumber(i).Info().size);
  }
}
GST_END_TEST

GST_START_TEST(test_following_the_guide_gives_its_times_and_the_latest_input) {
  const auto push_mask = [](Joint& joint, int value, int start) {
    joint.PushInput(Mask(), At(start, 1, Mask().Pack({Picture(16, 12, 8, value)})));
  };
  Joint joint("mode=mask follow=guide");
  push_mask(joint, 10, 0);
  push_mask(joint, 20, 3);
  push_mask(joint, 30, 4);
  fail_unless(gst_harness_push_event(joint.Harness(), gst_event_new_eos()));
  for (const auto& [start, value] : {std::pair{0, 10}, {1, 10}, {2, 10}, {5, 30}, {9, 30}}) {
    PushGuide(joint, 0, start, 1);
    const Buffer out = joint.Pull();
    fail_unless_equals_uint64(out->pts, start * kTick);
    fail_unless(GuideNumber(0).Unpack(out)[0] == Picture(32, 24, 8, value));
  }
  fail_unless(gst_harness_push_event(joint.Guide(), gst_event_new_eos()));
  joint.ExpectEvent(GST_EVENT_EOS);
}
GST_END_TEST

GST_START_TEST(test_frame_rate_is_the_leaders) {
  Joint joint(__i__ == 0 ? "follow=input" : "follow=guide");
  gst_harness_set_src_caps_str(joint.Harness(),
                               "video/x-raw,format=GRAY8,width=16,height=12,framerate=5/1");
  fail_unless_equals_int(joint.Push(At(0, 1, Mask().Allocate())), GST_FLOW_OK);
  PushGuide(joint, 0, 0, 1);
  joint.Pull();
  fail_unless_equals_int(joint.OutputInfo().fps_n, __i__ == 0 ? 5 : 25);
}
GST_END_TEST

GST_START_TEST(test_slow_input_does_not_hold_up_a_live_guide) {
  Joint joint("mode=mask follow=guide", /*live=*/true);
  gst_harness_use_testclock(joint.Harness());
  PushInput(joint, 0);
  PushGuide(joint, 0, 0, 1);
  ExpectOutput(joint, 0, 0);
  for (int i = 1; i < 4; ++i) {
    PushGuide(joint, i, i, 1);
    fail_unless(gst_harness_crank_single_clock_wait(joint.Harness()));
    ExpectOutput(joint, i, i);
  }
}
GST_END_TEST

// As pipewiresrc lends its buffers.
GST_START_TEST(test_output_does_not_hold_the_inputs_memory) {
  Joint joint;
  const Buffer lent(gst_buffer_new());
  Buffer in = At(0, 1, Mask().Allocate());
  gst_buffer_add_parent_buffer_meta(in.get(), lent.get());
  PushGuide(joint, 0, 0, 1);
  joint.PushInput(Mask(), std::move(in));
  fail_unless(gst_buffer_get_parent_buffer_meta(joint.Pull().get()) == nullptr);
}
GST_END_TEST

// The defaults of both change above 576 rows.
GST_START_TEST(test_resizing_keeps_the_colorimetry_and_the_chroma_siting) {
  const Video video("I420", 16, __i__ == 0 ? 12 : 720);
  const Video guide("GRAY8", 16, __i__ == 0 ? 720 : 12);
  const std::string bare = "video/x-raw,format=I420,framerate=25/1,width=16,height=" +
                           std::to_string(video.Info().height);
  Joint joint;
  gst_harness_set_src_caps_str(joint.Harness(), bare.c_str());
  fail_unless_equals_int(joint.Push(video.Allocate()), GST_FLOW_OK);
  joint.PushGuide(guide, guide.Allocate());
  joint.Pull();
  const GstVideoInfo out = joint.OutputInfo();
  fail_unless_equals_int(out.colorimetry.matrix,
                         __i__ == 0 ? GST_VIDEO_COLOR_MATRIX_BT601 : GST_VIDEO_COLOR_MATRIX_BT709);
  fail_unless_equals_int(out.chroma_site,
                         __i__ == 0 ? GST_VIDEO_CHROMA_SITE_JPEG : GST_VIDEO_CHROMA_SITE_MPEG2);
}
GST_END_TEST

GST_START_TEST(test_downstream_changes_the_format) {
  Joint joint;
  PushGuide(joint, 0, 0, 9);
  PushInput(joint, 0);
  ExpectOutput(joint, 0, 0);
  gst_pad_check_reconfigure(joint.Harness()->srcpad);
  gst_harness_set_sink_caps_str(joint.Harness(), "video/x-raw,format=RGB");
  fail_unless(gst_pad_needs_reconfigure(joint.Harness()->srcpad));

  PushInput(joint, 1);  // was already under way
  const Video rgb("RGB", 16, 12);
  joint.PushInput(rgb, At(2, 1, rgb.Allocate()));
  fail_unless_equals_uint64(joint.Pull()->pts, 2 * kTick);
  fail_unless_equals_int(joint.OutputInfo().finfo->format, GST_VIDEO_FORMAT_RGB);
}
GST_END_TEST

GST_START_TEST(test_masks_are_negotiated_as_grey) {
  Joint joint("mode=mask");
  const Video colour("I420", 16, 12);
  g_autoptr(GstCaps) caps = gst_caps_from_string(colour.Caps().c_str());
  fail_unless(!gst_pad_peer_query_accept_caps(joint.Harness()->srcpad, caps));
  joint.Set("mode", "filter");
  joint.Filter(colour, colour.Scene(), colour, colour.Scene(), colour);
  joint.Set("mode", "depth");
  joint.PushGuide(colour, colour.Allocate());
  joint.PushInput(colour, colour.Allocate());
  joint.AwaitError("must be GRAY8 or GRAY16");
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
  tcase_add_test(tests, test_late_guide_does_not_stall_a_live_stream);
  tcase_add_loop_test(tests, test_rounded_times_pair_with_their_own_frame, 0, 4);
  tcase_add_test(tests, test_following_the_guide_gives_its_times_and_the_latest_input);
  tcase_add_loop_test(tests, test_frame_rate_is_the_leaders, 0, 2);
  tcase_add_test(tests, test_slow_input_does_not_hold_up_a_live_guide);
  tcase_add_test(tests, test_output_does_not_hold_the_inputs_memory);
  tcase_add_loop_test(tests, test_resizing_keeps_the_colorimetry_and_the_chroma_siting, 0, 2);
  tcase_add_test(tests, test_downstream_changes_the_format);
  tcase_add_test(tests, test_masks_are_negotiated_as_grey);
  tcase_add_test(tests, test_guide_that_ends_with_no_frame_is_an_error);
  tcase_add_test(tests, test_unlinked_guide_is_an_error);
  tcase_add_test(tests, test_short_guide_buffer_is_an_error);
}

}  // namespace bilateral::test
