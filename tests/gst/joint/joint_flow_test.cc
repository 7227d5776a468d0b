// jointbilateral under flushes, seeks and loops, and at the ends of its streams.
#include <array>
#include <functional>
#include <thread>

#include "tests/gst/support/joint.h"
#include "tests/gst/support/main.h"

namespace bilateral::test {
namespace {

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

GST_START_TEST(test_flush_of_both_pads_goes_downstream_once) {
  Joint joint;
  PushGuide(joint, 0, 0, 9);
  PushInput(joint, 5);
  ExpectOutput(joint, 5, 0);
  const guint32 seqnum = gst_util_seqnum_next();
  Flush(__i__ == 0 ? joint.Harness() : joint.Guide(), seqnum);
  Flush(__i__ == 0 ? joint.Guide() : joint.Harness(), seqnum);
  PushInput(joint, 0);
  PushGuide(joint, 1, 0, 1);
  ExpectOutput(joint, 0, 1);
  int flushes = 0;
  while (GstEvent* event = gst_harness_try_pull_event(joint.Harness())) {
    flushes += GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_START;
    gst_event_unref(event);
  }
  fail_unless_equals_int(flushes, 1);
}
GST_END_TEST

GST_START_TEST(test_flushing_only_the_input_after_its_end_plays_on) {
  Joint joint;
  PushGuide(joint, 0, 0, 1);
  fail_unless(gst_harness_push_event(joint.Guide(), gst_event_new_eos()));
  for (int round = 0; round < 3; ++round) {
    PushInput(joint, round);
    ExpectOutput(joint, round, 0);
    fail_unless(gst_harness_push_event(joint.Harness(), gst_event_new_eos()));
    joint.ExpectEvent(GST_EVENT_EOS);
    Flush(joint.Harness());
  }
}
GST_END_TEST

// A blocked guide would block a tee before it, and so the whole pipeline.
GST_START_TEST(test_end_of_the_input_releases_a_longer_guide) {
  Joint joint;
  joint.Set("latency", "0");
  joint.NegotiateGuide(GuideNumber(0));
  GstFlowReturn result = GST_FLOW_OK;
  std::thread source([&] {
    for (int i = 0; result == GST_FLOW_OK; ++i) {
      result = gst_harness_push(joint.Guide(), At(i, 1, GuideNumber(0).Allocate()).release());
    }
  });
  PushInput(joint, 2);
  ExpectOutput(joint, 2, 0);
  fail_unless(gst_harness_push_event(joint.Harness(), gst_event_new_eos()));
  joint.ExpectEvent(GST_EVENT_EOS);
  source.join();
  fail_unless_equals_int(result, GST_FLOW_EOS);
}
GST_END_TEST

GST_START_TEST(test_failure_reaches_upstream_and_a_flush_clears_it) {
  Joint joint;
  PushGuide(joint, 0, 0, 1);
  fail_unless(gst_harness_push_event(joint.Guide(), gst_event_new_eos()));
  PushInput(joint, 0);
  ExpectOutput(joint, 0, 0);
  GstPad* source = GST_PAD_PEER(joint.Harness()->sinkpad);
  fail_unless(gst_pad_unlink(source, joint.Harness()->sinkpad));
  GstFlowReturn result = GST_FLOW_OK;
  while ((result = joint.Push(At(1, 1, Mask().Allocate()))) == GST_FLOW_OK) g_usleep(1000);
  fail_unless_equals_int(result, GST_FLOW_NOT_LINKED);

  fail_unless_equals_int(gst_pad_link(source, joint.Harness()->sinkpad), GST_PAD_LINK_OK);
  Flush(joint.Harness());
  PushInput(joint, 0);
  ExpectOutput(joint, 0, 0);
}
GST_END_TEST

GST_START_TEST(test_failure_after_the_last_buffer_is_an_error) {
  Joint joint;
  PushInput(joint, 0);
  fail_unless(gst_harness_push_event(joint.Harness(), gst_event_new_eos()));
  joint.NegotiateGuide(GuideNumber(0));
  gst_harness_set_sink_caps_str(joint.Harness(), "video/x-raw,format=RGB");
  PushGuide(joint, 0, 0, 1);
  joint.AwaitError("data stream error");
}
GST_END_TEST

// Plays `length` ticks as a demuxer does in a loop, with a running time that goes on.
void PlayRound(GstHarness* harness, int round, int length, const std::function<void(int)>& push) {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.flags = GST_SEGMENT_FLAG_SEGMENT;
  segment.base = round * length * kTick;
  fail_unless(gst_harness_push_event(harness, gst_event_new_segment(&segment)));
  for (int i = 0; i < length; ++i) push(i);
  GstEvent* done = gst_event_new_segment_done(GST_FORMAT_TIME, static_cast<gint64>(length * kTick));
  fail_unless(gst_harness_push_event(harness, done));
}

GST_START_TEST(test_loop_keeps_streams_of_different_lengths_together) {
  constexpr int kInputLength = 4;
  const int guide_length = std::array{1, 3, 4, 9}[__i__];
  Joint joint;
  joint.Set("latency", "0");
  joint.Negotiate(Mask());
  joint.NegotiateGuide(GuideNumber(0));
  for (int round = 0; round < 3; ++round) {
    std::thread guide([&] {
      PlayRound(joint.Guide(), round, guide_length, [&](int i) { PushGuide(joint, i, i, 1); });
    });
    PlayRound(joint.Harness(), round, kInputLength, [&](int i) { PushInput(joint, i); });
    guide.join();
    for (int i = 0; i < kInputLength; ++i) ExpectOutput(joint, i, std::min(i, guide_length - 1));
    joint.ExpectEvent(GST_EVENT_SEGMENT_DONE);
  }
}
GST_END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_test(tests, test_flush_on_either_pad);
  tcase_add_loop_test(tests, test_seek, 0, 4);
  tcase_add_loop_test(tests, test_flush_of_both_pads_goes_downstream_once, 0, 2);
  tcase_add_test(tests, test_flushing_only_the_input_after_its_end_plays_on);
  tcase_add_test(tests, test_end_of_the_input_releases_a_longer_guide);
  tcase_add_test(tests, test_failure_reaches_upstream_and_a_flush_clears_it);
  tcase_add_test(tests, test_failure_after_the_last_buffer_is_an_error);
  tcase_add_loop_test(tests, test_loop_keeps_streams_of_different_lengths_together, 0, 4);
}

}  // namespace bilateral::test
