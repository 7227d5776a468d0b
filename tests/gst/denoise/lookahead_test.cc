// The lookahead property: every frame comes out as its own, and uses only frames that continue it.
#include <gst/controller/controller.h>

#include "tests/gst/denoise/stream.h"
#include "tests/gst/support/main.h"

namespace bilateral::test {
namespace {

constexpr char kTwoAhead[] = "lookahead=2";

Video Small(const char* interlace_mode = "progressive") { return {"I420", 96, 64, interlace_mode}; }

std::vector<Frame> Alone(unsigned first, unsigned end) {
  return DenoiseStream(Small(), kTwoAhead).Finish(first, end);
}

// Writes down what leaves the element: a buffer's offset, or a serialized event's name.
void Record(const Element& element, std::string& log) {
  const auto record = [](GstPad*, GstPadProbeInfo* info, gpointer text) {
    std::string& line = *static_cast<std::string*>(text);
    if (GST_IS_BUFFER(info->data)) {
      line += std::to_string(GST_BUFFER_OFFSET(info->data)) + " ";
    } else if (GST_EVENT_IS_SERIALIZED(info->data)) {
      line += std::string(GST_EVENT_TYPE_NAME(info->data)) + " ";
    }
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(element.Harness()->sinkpad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, record, &log,
                    nullptr);
}

GstEvent* NewTitle() {
  return gst_event_new_tag(gst_tag_list_new(GST_TAG_TITLE, "Night", nullptr));
}

GstEvent* NewSegment() {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.base = GST_SECOND;
  return gst_event_new_segment(&segment);
}

GstQuery* QueryAllocation(const Element& element, const Video& video) {
  g_autoptr(GstCaps) caps = gst_caps_from_string(video.Caps().c_str());
  GstQuery* query = gst_query_new_allocation(caps, TRUE);
  fail_unless(gst_pad_peer_query(element.Harness()->srcpad, query));
  return query;
}

GST_START_TEST(test_every_frame_keeps_its_times_flags_and_metas) {
  const unsigned ahead = __i__;
  for (const unsigned count : {1, 2, 9}) {
    DenoiseStream stream(Small(), "lookahead=" + std::to_string(ahead));
    const auto is_marked = [](unsigned i) { return i == 0 || i == 6; };
    for (unsigned i = 0; i < count; ++i) {
      Buffer in = Small().Numbered(i);
      if (is_marked(i)) GST_BUFFER_FLAG_SET(in.get(), GST_BUFFER_FLAG_DISCONT);
      gst_buffer_add_video_region_of_interest_meta(in.get(), "face", i, 0, 8, 8);
      stream.Send(std::move(in));
      fail_unless_equals_int(gst_harness_buffers_received(stream.Harness()),
                             i < ahead ? 0 : i + 1 - ahead);
    }
    stream.Send(gst_event_new_eos());

    const std::vector<Buffer> buffers = stream.PullAll();
    fail_unless_equals_int(buffers.size(), count);
    for (unsigned i = 0; i < count; ++i) {
      GstBuffer* out = buffers[i].get();
      fail_unless(out->pts == i * kFrameTime && out->duration == kFrameTime && out->offset == i);
      fail_unless(GST_BUFFER_IS_DISCONT(out) == is_marked(i), "frame %u", i);
      fail_unless_equals_int(gst_buffer_get_video_region_of_interest_meta(out)->x, i);
    }
  }
}
GST_END_TEST

GST_START_TEST(test_a_frame_depends_on_as_many_later_ones_as_asked) {
  const Frame with_two = Alone(0, 3)[0];
  fail_if(with_two == Alone(0, 2)[0]);
  fail_unless(with_two == Alone(0, 6)[0]);
  fail_unless(Alone(0, 1) == DenoiseStream(Small(), "").Finish(0, 1));
}
GST_END_TEST

GST_START_TEST(test_controlled_values_belong_to_their_frame) {
  DenoiseStream stream(Small(), kTwoAhead);
  g_autoptr(GstControlSource) source = gst_interpolation_control_source_new();
  for (unsigned i = 0; i < 7; ++i) {
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source), i * kFrameTime,
                                       i % 3 == 0 ? 0.5 : 1);
  }
  gst_object_add_control_binding(
      GST_OBJECT(stream.Get()),
      gst_direct_control_binding_new_absolute(GST_OBJECT(stream.Get()), "amount", source));

  const std::vector<Frame> out = stream.Finish(0, 7);
  const std::vector<Frame> full = Alone(0, 7);
  const std::vector<Frame> half = DenoiseStream(Small(), "lookahead=2 amount=0.5").Finish(0, 7);
  fail_if(half[3] == full[3]);
  for (unsigned i = 0; i < 7; ++i) {
    fail_unless(out[i] == (i % 3 == 0 ? half[i] : full[i]), "frame %u", i);
  }
}
GST_END_TEST

GST_START_TEST(test_frames_come_out_before_an_event_that_interrupts_them) {
  GstVideoInfo faster = Small().Info();
  faster.fps_n *= 2;
  g_autoptr(GstCaps) caps = gst_video_info_to_caps(&faster);
  for (GstEvent* event :
       {gst_event_new_caps(caps), NewSegment(), gst_event_new_gap(4 * kFrameTime, GST_SECOND),
        gst_event_new_segment_done(GST_FORMAT_TIME, 0), gst_event_new_stream_start("next"),
        gst_video_event_new_still_frame(TRUE), gst_event_new_eos()}) {
    std::string log;
    DenoiseStream stream(Small(), kTwoAhead);
    stream.Send(0, 4);
    Record(stream, log);
    const std::string expected = std::string("2 3 ") + GST_EVENT_TYPE_NAME(event) + " ";
    stream.Send(event);
    fail_unless_equals_string(log.c_str(), expected.c_str());
    fail_unless(stream.Frames() == Alone(0, 4));
  }
}
GST_END_TEST

GST_START_TEST(test_other_events_keep_their_place_and_change_no_pixel) {
  std::string log;
  DenoiseStream stream(Small(), kTwoAhead);
  stream.Send(0, 3);
  Record(stream, log);
  stream.Send(NewTitle());
  stream.Send(3, 4);
  stream.Send(gst_video_event_new_downstream_force_key_unit(0, 0, 0, TRUE, 1));
  g_autoptr(GstCaps) same = gst_caps_from_string(Small().Caps().c_str());
  stream.Send(gst_event_new_caps(same));
  fail_unless(stream.Finish(4, 6) == Alone(0, 6));
  fail_unless_equals_string(log.c_str(), "1 2 tag 3 custom-downstream 4 5 eos ");
}
GST_END_TEST

GST_START_TEST(test_new_size_and_format) {
  const Video other("RGB", 33, 71);
  DenoiseStream stream(Small(), kTwoAhead);
  stream.Send(0, 4);
  stream.Negotiate(other);
  fail_unless(stream.Frames() == Alone(0, 4));
  for (unsigned i = 4; i < 8; ++i) stream.Send(other.Numbered(i));
  fail_unless(other.Unpack(stream.PullAll()[1]) == DenoiseStream(other, kTwoAhead).Finish(4, 8)[1]);
}
GST_END_TEST

GST_START_TEST(test_no_frame_is_used_across_a_jump) {
  for (const unsigned next : {1, 100}) {
    DenoiseStream stream(Small(), kTwoAhead);
    stream.Send(10, 14);
    Buffer marked = Small().Numbered(next);
    GST_BUFFER_FLAG_SET(marked.get(), GST_BUFFER_FLAG_DISCONT);
    stream.Send(std::move(marked));
    fail_unless(stream.Frames() == Alone(10, 14));
    fail_unless(stream.Finish(next + 1, next + 4) == Alone(next, next + 4));
  }
}
GST_END_TEST

GST_START_TEST(test_frames_are_used_across_a_short_gap) {
  DenoiseStream stream(Small(), kTwoAhead);
  for (unsigned i = 0; i < 6; ++i) {
    Buffer in = Small().Numbered(i);
    GST_BUFFER_PTS(in.get()) *= 3;
    GST_BUFFER_FLAG_SET(in.get(), GST_BUFFER_FLAG_DISCONT);
    stream.Send(std::move(in));
  }
  fail_unless(stream.Finish(6, 6) == Alone(0, 6));
}
GST_END_TEST

GST_START_TEST(test_seek_drops_the_held_frames_and_keeps_tags) {
  DenoiseStream stream(Small(), kTwoAhead);
  stream.Send(0, 4);
  stream.Send(NewTitle());
  stream.Seek(0);
  fail_unless_equals_int(stream.Frames().size(), 2);
  fail_unless(stream.Finish(4, 8) == Alone(4, 8));
  g_autoptr(GstEvent) tags = gst_pad_get_sticky_event(stream.Harness()->sinkpad, GST_EVENT_TAG, 0);
  fail_unless(tags != nullptr);

  stream.Seek(0);
  fail_unless(stream.Finish(0, 3) == Alone(0, 3));
}
GST_END_TEST

GST_START_TEST(test_stop_frees_the_held_frames_and_a_new_value_counts_from_the_start) {
  DenoiseStream stream(Small(), kTwoAhead);
  stream.Set("lookahead", "1");
  const Buffer held = Small().Numbered(1);
  stream.Send(0, 1);
  stream.Send(Buffer(gst_buffer_ref(held.get())));
  stream.Restart(GST_STATE_READY, Small());
  ASSERT_BUFFER_REFCOUNT(held.get(), "held", 1);
  fail_unless(stream.Frames().empty());
  stream.Send(0, 3);
  fail_unless_equals_int(stream.Frames().size(), 2);
}
GST_END_TEST

GST_START_TEST(test_latency_follows_the_frame_rate) {
  DenoiseStream stream(Small(), "lookahead=" + std::to_string(__i__));
  gst_harness_set_upstream_latency(stream.Harness(), GST_MSECOND);
  fail_unless_equals_uint64(gst_harness_query_latency(stream.Harness()),
                            GST_MSECOND + __i__ * kFrameTime);
  GstVideoInfo faster = Small().Info();
  faster.fps_n *= 2;
  gst_harness_set_src_caps(stream.Harness(), gst_video_info_to_caps(&faster));
  fail_unless_equals_uint64(gst_harness_query_latency(stream.Harness()),
                            GST_MSECOND + __i__ * kFrameTime / 2);
  fail_unless_equals_int(stream.Take(GST_MESSAGE_LATENCY).size(), __i__ == 0 ? 0 : 2);
}
GST_END_TEST

GST_START_TEST(test_latency_is_measured_without_a_frame_rate) {
  GstVideoInfo unknown = Small().Info();
  unknown.fps_n = 0;
  Element element(Parse("bilateraldenoise lookahead=3"));
  gst_harness_set_src_caps(element.Harness(), gst_video_info_to_caps(&unknown));
  for (unsigned i = 0; i < 6; ++i) element.Push(Small().Numbered(i));
  fail_unless_equals_uint64(gst_harness_query_latency(element.Harness()), 3 * kFrameTime);
  fail_if(element.Take(GST_MESSAGE_LATENCY).empty());
}
GST_END_TEST

// A camera's pool has no more buffers than were asked for.
GST_START_TEST(test_upstream_pool_of_the_size_asked_for_never_runs_dry) {
  const Video video = Small(__i__ == 2 ? "alternate" : "progressive");
  DenoiseStream stream(video, __i__ == 1 ? "lookahead=4 strength=0" : "lookahead=4");
  g_autoptr(GstQuery) query = QueryAllocation(stream, video);
  GstCaps* caps = nullptr;
  guint count = 0;
  gst_query_parse_allocation(query, &caps, nullptr);
  gst_query_parse_nth_allocation_pool(query, 0, nullptr, nullptr, &count, nullptr);
  fail_unless_equals_int(count, __i__ == 2 ? 9 : 5);

  g_autoptr(GstBufferPool) pool = gst_video_buffer_pool_new();
  GstStructure* config = gst_buffer_pool_get_config(pool);
  gst_buffer_pool_config_set_params(config, caps, video.Info().size, count, count);
  fail_unless(gst_buffer_pool_set_config(pool, config) && gst_buffer_pool_set_active(pool, TRUE));
  GstBufferPoolAcquireParams at_once = {};
  at_once.flags = GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT;
  for (unsigned i = 0; i < 20; ++i) {
    GstBuffer* buffer = nullptr;
    fail_unless_equals_int(gst_buffer_pool_acquire_buffer(pool, &buffer, &at_once), GST_FLOW_OK);
    stream.Send(video.Pack(video.Scene(i), Buffer(buffer)));
    stream.PullAll();
  }
  gst_buffer_pool_set_active(pool, FALSE);
}
GST_END_TEST

GST_START_TEST(test_queries_give_upstream_its_memory_back) {
  DenoiseStream stream(Small(), kTwoAhead);
  const Buffer lent = Small().Numbered(0);
  stream.Send(Buffer(gst_buffer_ref(lent.get())));
  gst_query_unref(QueryAllocation(stream, Small()));
  ASSERT_BUFFER_REFCOUNT(lent.get(), "lent", 1);
  fail_unless(gst_buffer_is_all_memory_writable(lent.get()));
  fail_unless(stream.Frames().empty());

  stream.Send(1, 4);
  g_autoptr(GstQuery) drain = gst_query_new_drain();
  gst_pad_peer_query(stream.Harness()->srcpad, drain);
  fail_unless(stream.Frames() == Alone(0, 4));
}
GST_END_TEST

GST_START_TEST(test_alternate_fields_look_at_their_own_parity) {
  const Video video = Small("alternate");
  const auto first_top_field = [&](unsigned top_seeds, unsigned bottom_seeds) {
    DenoiseStream stream(video, "lookahead=1");
    for (unsigned i = 0; i < 3; ++i) {
      const bool top = i % 2 == 0;
      Buffer in = video.Pack(video.Scene(i * (top ? top_seeds : bottom_seeds)));
      GST_BUFFER_FLAG_SET(
          in.get(), top ? GST_VIDEO_BUFFER_FLAG_TOP_FIELD : GST_VIDEO_BUFFER_FLAG_BOTTOM_FIELD);
      stream.Send(std::move(in));
    }
    const std::vector<Frame> out = stream.Frames();
    fail_unless_equals_int(out.size(), 1);
    return out[0];
  };
  fail_unless(first_top_field(1, 1) == first_top_field(1, 7));
  fail_if(first_top_field(1, 1) == first_top_field(7, 1));
}
GST_END_TEST

GST_START_TEST(test_faulty_buffer_is_an_error_in_its_own_turn) {
  DenoiseStream stream(Small(), kTwoAhead);
  stream.Send(0, 1);
  stream.Send(Buffer(gst_buffer_new()));
  stream.Send(2, 3);
  fail_unless_equals_int(stream.Frames().size(), 1);
  stream.ExpectError(Small().Numbered(3), "input buffer is too small");
}
GST_END_TEST

GST_START_TEST(test_error_while_draining_is_not_lost) {
  const auto refuse = [](GstPad*, GstObject*, GstBuffer* buffer) {
    gst_buffer_unref(buffer);
    return GST_FLOW_NOT_NEGOTIATED;
  };
  DenoiseStream stream(Small(), kTwoAhead);
  gst_pad_set_chain_function(stream.Harness()->sinkpad, +refuse);
  stream.Send(0, 1);
  stream.Send(NewSegment());
  fail_unless_equals_int(stream.Push(Small().Numbered(1)), GST_FLOW_NOT_NEGOTIATED);
  stream.Finish(2, 3);
  stream.ExpectMessage(GST_MESSAGE_ERROR, "stream error");
}
GST_END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_loop_test(tests, test_every_frame_keeps_its_times_flags_and_metas, 0,
                      kMaxLookahead + 1);
  tcase_add_test(tests, test_a_frame_depends_on_as_many_later_ones_as_asked);
  tcase_add_test(tests, test_controlled_values_belong_to_their_frame);
  tcase_add_test(tests, test_frames_come_out_before_an_event_that_interrupts_them);
  tcase_add_test(tests, test_other_events_keep_their_place_and_change_no_pixel);
  tcase_add_test(tests, test_new_size_and_format);
  tcase_add_test(tests, test_no_frame_is_used_across_a_jump);
  tcase_add_test(tests, test_frames_are_used_across_a_short_gap);
  tcase_add_test(tests, test_seek_drops_the_held_frames_and_keeps_tags);
  tcase_add_test(tests, test_stop_frees_the_held_frames_and_a_new_value_counts_from_the_start);
  tcase_add_loop_test(tests, test_latency_follows_the_frame_rate, 0, kMaxLookahead + 1);
  tcase_add_test(tests, test_latency_is_measured_without_a_frame_rate);
  tcase_add_loop_test(tests, test_upstream_pool_of_the_size_asked_for_never_runs_dry, 0, 3);
  tcase_add_test(tests, test_queries_give_upstream_its_memory_back);
  tcase_add_test(tests, test_alternate_fields_look_at_their_own_parity);
  tcase_add_test(tests, test_faulty_buffer_is_an_error_in_its_own_turn);
  tcase_add_test(tests, test_error_while_draining_is_not_lost);
}

}  // namespace bilateral::test
