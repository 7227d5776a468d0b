// When the denoiser keeps what it has learnt from earlier frames, and when it starts afresh.
#include <functional>

#include "tests/gst/support/element.h"
#include "tests/gst/support/main.h"

namespace bilateral::test {
namespace {

struct Denoiser {
  const char* description;
  std::vector<const char*> strengths;  // it is off when these are 0, and as described when 1
};

const Denoiser& DenoiserFor(int test) {
  static const Denoiser denoisers[] = {
      {"bilateraldenoise", {"strength"}},
      {"bilateral temporal-strength=1 sigma-spatial=1", {"temporal-strength", "sigma-spatial"}},
      {"bilateral temporal-strength=1 sigma-spatial=1 auto-strength=true",
       {"temporal-strength", "sigma-spatial"}},
  };
  return denoisers[test];
}
constexpr int kDenoisers = 3;

constexpr unsigned kLast = 5;

// Runs after frames 0 to kLast - 1 of a still, noisy scene. `last` is the frame that follows.
using Interruption = std::function<void(Element&, const Video&, GstBuffer* last)>;

Frame LastFrame(int test, const Interruption& interrupt, unsigned first = 0) {
  const Video video("GRAY8", 96, 64);
  Element element(Parse(DenoiserFor(test).description));
  element.Negotiate(video);
  for (unsigned i = first; i < kLast; ++i) element.Process(video.Numbered(i));
  Buffer last = video.Numbered(kLast);
  if (interrupt) interrupt(element, video, last.get());
  return video.Unpack(element.Process(std::move(last)));
}

bool Keeps(int test, const Interruption& interrupt) {
  return LastFrame(test, interrupt) == LastFrame(test, nullptr);
}

bool Forgets(int test, const Interruption& interrupt) {
  return LastFrame(test, interrupt) == LastFrame(test, nullptr, kLast);
}

Interruption At(GstClockTime time, guint flags) {
  return [=](Element&, const Video&, GstBuffer* last) {
    GST_BUFFER_PTS(last) = time;
    GST_BUFFER_FLAG_SET(last, flags);
  };
}

// QoS drops a frame that has these flags and this time. The last frame follows it.
Interruption LateFrame(GstClockTime time, guint flags) {
  return [=](Element& element, const Video& video, GstBuffer* last) {
    Buffer late = video.Numbered(kLast + 1);
    At(time, flags)(element, video, late.get());
    gst_harness_push_upstream_event(
        element.Harness(), gst_event_new_qos(GST_QOS_TYPE_OVERFLOW, 1, 0, time + kFrameTime));
    element.Push(std::move(late));
    fail_unless(element.PullAll().empty());
    GST_BUFFER_PTS(last) = time + 2 * kFrameTime;
  };
}

GST_START_TEST(test_history_lasts_across_a_short_gap) {
  fail_if(Forgets(__i__, nullptr));
  fail_unless(Keeps(__i__, At((kLast + 1) * kFrameTime, GST_BUFFER_FLAG_DISCONT)));
  fail_unless(Keeps(__i__, At(GST_SECOND, GST_BUFFER_FLAG_DISCONT)));
  fail_unless(Keeps(__i__, LateFrame(kLast * kFrameTime, 0)));
}
GST_END_TEST

GST_START_TEST(test_history_lasts_through_times_that_jitter_or_are_missing) {
  fail_unless(Keeps(__i__, At((kLast - 1) * kFrameTime - GST_MSECOND, 0)));
  fail_unless(Keeps(__i__, At(GST_CLOCK_TIME_NONE, 0)));
}
GST_END_TEST

GST_START_TEST(test_history_ends_at_a_jump) {
  fail_unless(Forgets(__i__, At(2 * GST_SECOND, GST_BUFFER_FLAG_DISCONT)));
  fail_unless(Forgets(__i__, At(2 * GST_SECOND, 0)));
  fail_unless(Forgets(__i__, At(kFrameTime, GST_BUFFER_FLAG_DISCONT)));
  fail_unless(Forgets(__i__, At(GST_CLOCK_TIME_NONE, GST_BUFFER_FLAG_DISCONT)));
  fail_unless(Forgets(__i__, LateFrame(2 * GST_SECOND, GST_BUFFER_FLAG_DISCONT)));
}
GST_END_TEST

GST_START_TEST(test_time_lapse_and_reverse_playback_have_a_history) {
  constexpr GstClockTime kLapse = 60 * GST_SECOND;
  const Video video("GRAY8", 96, 64);
  for (const double rate : {1, -1}) {
    Element element(Parse(DenoiserFor(__i__).description));
    element.Negotiate(video);
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    segment.rate = rate;
    segment.stop = (kLast + 1) * kLapse;
    gst_harness_push_event(element.Harness(), gst_event_new_segment(&segment));
    Buffer out;
    for (unsigned i = 0; i <= kLast; ++i) {
      Buffer in = video.Numbered(i);
      GST_BUFFER_PTS(in.get()) = (rate > 0 ? i : kLast - i) * kLapse;
      if (i == kLast) GST_BUFFER_FLAG_SET(in.get(), GST_BUFFER_FLAG_DISCONT);
      out = element.Process(std::move(in));
    }
    // The first long step still counts as a jump.
    fail_unless(video.Unpack(out) == LastFrame(__i__, nullptr, 1));
  }
}
GST_END_TEST

GST_START_TEST(test_history_ends_at_a_flush) {
  fail_unless(Forgets(__i__, [](Element& element, const Video&, GstBuffer*) { element.Seek(0); }));
}
GST_END_TEST

// Only the frame rate changes, which the core cannot see.
GST_START_TEST(test_history_ends_at_new_caps) {
  fail_unless(Forgets(__i__, [](Element& element, const Video& video, GstBuffer*) {
    GstVideoInfo info = video.Info();
    info.fps_n *= 2;
    gst_harness_set_src_caps(element.Harness(), gst_video_info_to_caps(&info));
  }));
}
GST_END_TEST

GST_START_TEST(test_history_ends_at_a_stop) {
  fail_unless(Forgets(__i__, [](Element& element, const Video& video, GstBuffer*) {
    element.Restart(GST_STATE_READY, video);
  }));
}
GST_END_TEST

GST_START_TEST(test_history_ends_at_passthrough) {
  fail_unless(Forgets(__i__, [&](Element& element, const Video& video, GstBuffer*) {
    for (const char* strength : DenoiserFor(__i__).strengths) element.Set(strength, "0");
    fail_unless(element.PassesThrough(video.Allocate()));
    for (const char* strength : DenoiserFor(__i__).strengths) element.Set(strength, "1");
  }));
}
GST_END_TEST

GST_START_TEST(test_history_grows_at_amount_0) {
  const Video video("GRAY8", 96, 64);
  Element element(Parse(std::string(DenoiserFor(__i__).description) + " amount=0"));
  element.Negotiate(video);
  for (unsigned i = 0; i < kLast; ++i) {
    fail_unless(video.Unpack(element.Process(video.Numbered(i))) == video.Scene(i));
  }
  element.Set("amount", "1");
  fail_unless(video.Unpack(element.Process(video.Numbered(kLast))) == LastFrame(__i__, nullptr));
}
GST_END_TEST

GST_START_TEST(test_amount_0_passes_through_where_there_is_no_history) {
  const Video video("GRAY8", 96, 64);
  Element element("amount=0");
  element.Negotiate(video);
  fail_unless(element.PassesThrough(video.Numbered(0)));
}
GST_END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_loop_test(tests, test_history_lasts_across_a_short_gap, 0, kDenoisers);
  tcase_add_loop_test(tests, test_history_lasts_through_times_that_jitter_or_are_missing, 0,
                      kDenoisers);
  tcase_add_loop_test(tests, test_history_ends_at_a_jump, 0, kDenoisers);
  tcase_add_loop_test(tests, test_time_lapse_and_reverse_playback_have_a_history, 0, kDenoisers);
  tcase_add_loop_test(tests, test_history_ends_at_a_flush, 0, kDenoisers);
  tcase_add_loop_test(tests, test_history_ends_at_new_caps, 0, kDenoisers);
  tcase_add_loop_test(tests, test_history_ends_at_a_stop, 0, kDenoisers);
  tcase_add_loop_test(tests, test_history_ends_at_passthrough, 0, kDenoisers);
  tcase_add_loop_test(tests, test_history_grows_at_amount_0, 0, kDenoisers);
  tcase_add_test(tests, test_amount_0_passes_through_where_there_is_no_history);
}

}  // namespace bilateral::test
