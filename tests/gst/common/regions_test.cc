// Amount and regions, against the same frame filtered whole.
#include <algorithm>
#include <cmath>

#include "gst/gstbilateralconfig.h"
#include "tests/gst/support/element.h"
#include "tests/gst/support/main.h"

#if HAVE_ANALYTICS
#include <gst/analytics/analytics.h>
#endif

namespace bilateral::test {
namespace {

constexpr const char* kFilters[] = {
    "bilateral sigma-spatial=1.5 sigma-range=30",
    "bilateral sigma-spatial=6 sigma-range=30 block-size=64 n-threads=2",
    "bilateral sigma-spatial=40 sigma-range=30",
    "bilateral sigma-spatial=4 sigma-range=30 method=fourier",
    "bilateral temporal-strength=1",
    "bilateral temporal-strength=1 sigma-range=0",
    "bilateral auto-strength=true temporal-strength=1",
    "bilateraldenoise",
    "bilateraldenoise quality=high",
};
constexpr const char* kFormats[] = {"I420", "YUY2", "RGBA", "P010_10LE"};
constexpr unsigned kFrames = 3;

Video VideoFor(int test) {
  return {kFormats[test % G_N_ELEMENTS(kFormats)], 201, 120,
          test % 5 == 4 ? "interleaved" : "progressive"};
}

std::string FilterFor(int test) { return kFilters[test % G_N_ELEMENTS(kFilters)]; }

// The last of a few frames, so that the denoiser has a history.
Frame Filtered(const Video& video, const std::string& description,
               const std::vector<Rectangle>& faces = {}) {
  Element element(Parse(description));
  element.Negotiate(video);
  Buffer out;
  for (unsigned seed = 1; seed <= kFrames; ++seed) {
    Buffer in = video.Pack(video.Scene(seed));
    for (const Rectangle& r : faces) {
      gst_buffer_add_video_region_of_interest_meta(in.get(), "face", r.x, r.y, r.width, r.height);
    }
    out = element.Process(std::move(in));
  }
  return video.Unpack(out);
}

GST_START_TEST(test_amount_scales_the_change_from_the_frame_as_it_came) {
  const Video video = VideoFor(__i__);
  const Frame in = video.Scene(kFrames);
  const Frame full = Filtered(video, FilterFor(__i__));
  fail_if(full == in);
  for (const double amount : {0.0, 0.5, -4.0}) {
    if (amount < 0 && FilterFor(__i__).find("bilateraldenoise") == 0) continue;
    const Frame out = Filtered(video, FilterFor(__i__) + " amount=" + std::to_string(amount));
    double worst = 0;
    for (size_t c = 0; c < in.size(); ++c) {
      for (size_t i = 0; i < in[c].samples.size(); ++i) {
        const double exact = in[c].samples[i] + amount * (full[c].samples[i] - in[c].samples[i]);
        worst = std::max(worst,
                         std::abs(out[c].samples[i] - std::clamp<double>(exact, 0, in[c].Peak())));
      }
    }
    fail_unless(worst <= 0.5, "amount=%g is off by %g", amount, worst);
  }
}
GST_END_TEST

// The gap from a luma pixel to the nearest rectangle, along the worse axis.
int Gap(const std::vector<Rectangle>& regions, int x, int y) {
  int least = G_MAXINT;
  for (const Rectangle& r : regions) {
    least = std::min(
        least, std::max({r.x - x, x - r.x - r.width + 1, r.y - y, y - r.y - r.height + 1, 0}));
  }
  return least;
}

GST_START_TEST(test_regions_come_out_as_in_the_whole_frame) {
  constexpr int kFeather = 5;
  constexpr int kWidestSample = 2;
  const Video video = VideoFor(__i__);
  const std::vector<Rectangle> faces = {{-9, 101, 30, 50}, {131, 33, 21, 17}, {140, 40, 99, 5}};
  const std::string settings = FilterFor(__i__) + " feather=5 regions=";
  const Frame in = video.Scene(kFrames);
  const Frame full = Filtered(video, settings + "all", faces);
  const Frame inside = Filtered(video, settings + "inside", faces);
  const Frame outside = Filtered(video, settings + "outside", faces);
  int wrong = 0;
  for (size_t c = 0; c < in.size(); ++c) {
    for (int y = 0; y < in[c].height; ++y) {
      for (int x = 0; x < in[c].width; ++x) {
        const int gap =
            Gap(faces, x << video.Info().finfo->w_sub[c], y << video.Info().finfo->h_sub[c]);
        const int within = inside[c].At(x, y);
        const int without = outside[c].At(x, y);
        wrong += std::abs(within + without - in[c].At(x, y) - full[c].At(x, y)) > 1;
        if (gap == 0 && !GST_VIDEO_INFO_IS_INTERLACED(&video.Info())) {
          wrong += within != full[c].At(x, y) || without != in[c].At(x, y);
        } else if (gap > kFeather + kWidestSample) {
          wrong += within != in[c].At(x, y) || without != full[c].At(x, y);
        }
      }
    }
  }
  fail_unless_equals_int(wrong, 0);
  fail_if(inside == in || inside == full);
}
GST_END_TEST

GST_START_TEST(test_which_regions_count) {
  const Video video("NV12", 96, 64);
  const Frame in = video.Scene(kFrames);
  const std::vector<Rectangle> face = {{11, 7, 30, 21}};
  const Frame expected = Filtered(video, "bilateral regions=inside", face);
  fail_unless(Filtered(video, "bilateral regions=inside region=<11,7,30,21>") == expected);
  fail_unless(Filtered(video, "bilateral regions=inside region-type=face", face) == expected);
  fail_unless(Filtered(video, "bilateral regions=inside region-type=plate", face) == in);
  fail_unless(Filtered(video, "bilateral regions=inside", std::vector(1000, face[0])) == expected);
  fail_unless(Filtered(video, "bilateral regions=inside",
                       {{5, 5, 0, 9}, {96, 0, 9, 9}, {-20, 0, 20, 9}}) == in);
  fail_unless(Filtered(video, "bilateral regions=inside", {{0, 0, -1, -1}}) ==
              Filtered(video, "bilateral"));
  fail_unless(Filtered(video, "bilateral regions=outside") == Filtered(video, "bilateral"));
}
GST_END_TEST

constexpr const char* kElements[] = {"bilateral", "bilateraldenoise"};

#if HAVE_ANALYTICS
GST_START_TEST(test_detected_objects_are_regions) {
  const Video video("NV12", 96, 64);
  const Rectangle face = {-5, 7, 30, 21};
  const Rectangle plate = {60, 40, 20, 8};
  const std::string inside = std::string(kElements[__i__]) + " regions=inside";
  const auto detected = [&](const std::string& description) {
    Element element(Parse(description));
    element.Negotiate(video);
    Buffer out;
    for (unsigned seed = 1; seed <= kFrames; ++seed) {
      Buffer in = video.Pack(video.Scene(seed));
      GstAnalyticsRelationMeta* meta = gst_buffer_add_analytics_relation_meta(in.get());
      GstAnalyticsMtd entry;
      gst_analytics_relation_meta_add_one_cls_mtd(meta, 1, g_quark_from_string("face"), &entry);
      for (const auto& [type, r] : {std::pair{"face", face}, {"plate", plate}}) {
        gst_analytics_relation_meta_add_od_mtd(meta, g_quark_from_string(type), r.x, r.y, r.width,
                                               r.height, 1, &entry);
      }
      out = element.Process(std::move(in));
    }
    fail_unless(gst_buffer_get_analytics_relation_meta(out.get()) != nullptr);
    return video.Unpack(out);
  };
  fail_if(detected(inside) == video.Scene(kFrames));
  fail_unless(detected(inside) == Filtered(video, inside, {face, plate}));
  fail_unless(detected(inside + " region-type=face") == Filtered(video, inside, {face}));
  fail_unless(detected(inside + " region-type=cat") == video.Scene(kFrames));
}
GST_END_TEST
#else
GST_START_TEST(test_detected_objects_that_cannot_be_read_give_one_warning) {
  static const gchar* tags[] = {nullptr};
  const GstMetaInfo* info = gst_meta_register(
      gst_meta_api_type_register("GstAnalyticsRelationMetaAPI", tags), "GstAnalyticsRelationMeta",
      sizeof(GstMeta), [](GstMeta*, gpointer, GstBuffer*) -> gboolean { return TRUE; }, nullptr,
      nullptr);
  const Video video("NV12", 96, 64);
  Element element(Parse(std::string(kElements[__i__]) + " regions=inside"));
  element.Filter(video, video.Scene());
  fail_unless(element.Take(GST_MESSAGE_WARNING).empty());
  for (unsigned i = 0; i < kFrames; ++i) {
    Buffer in = video.Numbered(i);
    gst_buffer_add_meta(in.get(), info, nullptr);
    element.Process(std::move(in));
  }
  element.ExpectMessage(GST_MESSAGE_WARNING, "gstreamer-analytics");
}
GST_END_TEST
#endif

GST_START_TEST(test_holes_survive_a_negative_amount) {
  const Video video("GRAY8", 32, 24);
  Picture in(32, 24, 8, 20);
  in.At(5, 5) = 0;
  in.At(20, 9) = 3;
  const Picture out = Element("invalid-value=0 amount=-4 sigma-range=30").Filter(video, {in})[0];
  fail_unless(out.At(5, 5) == 0 && out.At(20, 9) == 1);
}
GST_END_TEST

GST_START_TEST(test_bad_region_is_refused) {
  Element element("region=<1,2,3,4>");
  const auto before = element.Properties();
  for (const char* region : {"<1,2,3>", "<1,2,3.5,4>", "<1,2,-3,4>", "<1,2,x,4>", "<1,2,1e30,4>"}) {
    element.Set("region", region);
    element.ExpectMessage(GST_MESSAGE_WARNING, "region");
    fail_unless(element.Properties() == before);
  }
}
GST_END_TEST

}  // namespace

void AddTests(TCase* tests) {
  constexpr int kCases = 2 * G_N_ELEMENTS(kFilters);
  tcase_add_loop_test(tests, test_amount_scales_the_change_from_the_frame_as_it_came, 0, kCases);
  tcase_add_loop_test(tests, test_regions_come_out_as_in_the_whole_frame, 0, kCases);
  tcase_add_test(tests, test_which_regions_count);
#if HAVE_ANALYTICS
  tcase_add_loop_test(tests, test_detected_objects_are_regions, 0, G_N_ELEMENTS(kElements));
#else
  tcase_add_loop_test(tests, test_detected_objects_that_cannot_be_read_give_one_warning, 0,
                      G_N_ELEMENTS(kElements));
#endif
  tcase_add_test(tests, test_holes_survive_a_negative_amount);
  tcase_add_test(tests, test_bad_region_is_refused);
}

}  // namespace bilateral::test
