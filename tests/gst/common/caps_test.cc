// Caps features: overlay metas, and memory that can only pass through.
#include "tests/gst/support/element.h"
#include "tests/gst/support/main.h"

namespace bilateral::test {
namespace {

constexpr char kOverlay[] = "memory:SystemMemory,meta:GstVideoOverlayComposition";

GstCaps* WithFeatures(const Video& video, const char* features) {
  GstCaps* caps = gst_caps_from_string(video.Caps().c_str());
  gst_caps_set_features(caps, 0, gst_caps_features_from_string(features));
  return caps;
}

bool Offers(const Element& element, GstCaps* caps) {
  g_autoptr(GstCaps) offered = gst_pad_peer_query_caps(element.Harness()->srcpad, nullptr);
  return gst_caps_can_intersect(offered, caps);
}

GST_START_TEST(test_frames_with_an_overlay_meta_are_filtered) {
  const Video video("NV12", 64, 48);
  Element element;
  g_autoptr(GstCaps) caps = WithFeatures(video, kOverlay);
  fail_unless(Offers(element, caps));
  gst_harness_add_propose_allocation_meta(element.Harness(),
                                          GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE, nullptr);
  gst_harness_set_src_caps(element.Harness(), gst_caps_ref(caps));

  g_autoptr(GstQuery) query = gst_query_new_allocation(caps, FALSE);
  fail_unless(gst_pad_peer_query(element.Harness()->srcpad, query));
  fail_unless(
      gst_query_find_allocation_meta(query, GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE, nullptr));

  Buffer in = video.Pack(video.Scene());
  GstVideoOverlayComposition* overlay = gst_video_overlay_composition_new(nullptr);
  gst_buffer_add_video_overlay_composition_meta(in.get(), overlay);
  gst_video_overlay_composition_unref(overlay);
  const Buffer out = element.Process(std::move(in));
  video.ExpectFiltered(video.Scene(), video.Unpack(out));
  fail_unless(gst_buffer_get_video_overlay_composition_meta(out.get()) != nullptr);
  g_autoptr(GstCaps) sent = gst_pad_get_current_caps(element.Harness()->sinkpad);
  fail_unless(gst_caps_is_equal(sent, caps));
}
GST_END_TEST

GST_START_TEST(test_other_memory_passes_only_while_there_is_nothing_to_do) {
  const Video video("RGBA", 16, 16);
  g_autoptr(GstCaps) caps = WithFeatures(video, "memory:GLMemory");
  Element element;
  fail_if(Offers(element, caps));
  fail_if(gst_pad_peer_query_accept_caps(element.Harness()->srcpad, caps));

  element.Set("sigma-range", "0");
  fail_unless(Offers(element, caps));
  gst_harness_set_src_caps(element.Harness(), gst_caps_ref(caps));
  const Buffer opaque(gst_buffer_new());
  const auto expect_passes = [&] {
    fail_unless(element.Process(Buffer(gst_buffer_ref(opaque.get()))) == opaque);
  };
  expect_passes();

  element.Set("sigma-range", "12");
  gst_pad_check_reconfigure(element.Harness()->srcpad);
  expect_passes();
  fail_unless(gst_pad_check_reconfigure(element.Harness()->srcpad));
  fail_if(Offers(element, caps));
  gst_harness_push_upstream_event(element.Harness(), gst_event_new_reconfigure());
  expect_passes();
  element.ExpectMessage(GST_MESSAGE_WARNING, "system memory");

  video.ExpectFiltered(video.Scene(), element.Filter(video, video.Scene()));
}
GST_END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_test(tests, test_frames_with_an_overlay_meta_are_filtered);
  tcase_add_test(tests, test_other_memory_passes_only_while_there_is_nothing_to_do);
}

}  // namespace bilateral::test
