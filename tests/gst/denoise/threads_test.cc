// bilateraldenoise under several threads at once.
#include <future>

#include "tests/gst/denoise/stream.h"
#include "tests/gst/support/main.h"
#include "tests/gst/support/meddler.h"

namespace bilateral::test {
namespace {

GST_START_TEST(test_any_mix_of_settings_and_caps_loses_no_frame) {
  const std::vector<std::vector<const char*>> choices = {
      {"strength", "0", "1", "4"},
      {"chroma-strength", "0", "1", "4"},
      {"temporal-strength", "0", "0.5", "1"},
      {"quality", "fast", "normal", "high"},
      {"noise", "0", "0.01", "100"},
      {"fixed-noise", "0", "100"},
      {"amount", "0", "0.5", "1"},
      {"view", "result", "split", "removed"},
      {"regions", "all", "inside", "outside"},
      {"region", "<>", "<3,5,20,9>"},
      {"invalid-value", "-1", "90"},
      {"n-threads", "1", "2", "5"},
  };
  const Video videos[] = {Video("NV12", 80, 48), Video("GRAY8", 31, 50), Video("RGBA", 9, 9),
                          Video("Y210", 70, 34, "interleaved")};
  constexpr unsigned kFrames = 150;
  DenoiseStream stream(videos[0], "lookahead=" + std::to_string(2 * __i__));
  g_autoptr(GRand) random = g_rand_new_with_seed(1);
  const Meddler meddler([&](unsigned i) {
    const std::vector<const char*>& choice = choices[i % choices.size()];
    stream.Set(choice[0], choice[g_rand_int_range(random, 1, static_cast<int>(choice.size()))]);
    stream.Stat("noise");
    g_autoptr(GstQuery) latency = gst_query_new_latency();
    gst_element_query(stream.Get(), latency);
  });

  for (unsigned i = 0; i < kFrames; ++i) {
    meddler.AwaitStep();
    const Video& video = videos[i / 7 % 4];
    stream.Negotiate(video);
    stream.Send(video.Numbered(i));
  }
  stream.Send(gst_event_new_eos());
  const std::vector<Buffer> out = stream.PullAll();
  fail_unless_equals_int(out.size(), kFrames);
  for (unsigned i = 0; i < kFrames; ++i) fail_unless_equals_uint64(out[i]->offset, i);
}
GST_END_TEST

GST_START_TEST(test_instances_are_independent) {
  const Video video("I420", 320, 192);
  const std::string settings[] = {"quality=fast", "lookahead=1", "quality=high"};
  DenoiseStream streams[] = {{video, settings[0] + " n-threads=2"},
                             {video, settings[1] + " n-threads=3"},
                             {video, settings[2] + " n-threads=4"}};
  std::vector<std::future<std::vector<Frame>>> runs;
  for (DenoiseStream& stream : streams) {
    runs.push_back(std::async(std::launch::async, [&] { return stream.Finish(0, 4); }));
  }
  for (int i = 0; i < 3; ++i) {
    fail_unless(runs[i].get() == DenoiseStream(video, settings[i] + " n-threads=1").Finish(0, 4));
  }
}
GST_END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_loop_test(tests, test_any_mix_of_settings_and_caps_loses_no_frame, 0, 2);
  tcase_add_test(tests, test_instances_are_independent);
}

}  // namespace bilateral::test
