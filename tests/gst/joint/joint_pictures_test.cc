// The pictures that jointbilateral gives, against the definition or the truth.
#include <array>
#include <cmath>

#include "tests/gst/support/joint.h"
#include "tests/gst/support/main.h"
#include "tests/support/guided.h"

namespace bilateral::test {
namespace {

Picture LumaOf(const Video& video, const Frame& frame) {
  Picture luma = frame[0];
  for (size_t i = 0; GST_VIDEO_INFO_IS_RGB(&video.Info()) && i < luma.samples.size(); ++i) {
    luma.samples[i] = std::lround(0.299 * frame[0].samples[i] + 0.587 * frame[1].samples[i] +
                                  0.114 * frame[2].samples[i]);
  }
  return luma;
}

void ExpectGuided(const Video& video, const Frame& in, const Picture& luma, const Frame& out,
                  const Settings& settings) {
  const int fields = GST_VIDEO_INFO_IS_INTERLACED(&video.Info()) ? 2 : 1;
  for (size_t c = 0; c < in.size(); ++c) {
    const int sub_x = 1 << video.Info().finfo->w_sub[c];
    const int sub_y = 1 << video.Info().finfo->h_sub[c];
    for (int field = 0; field < fields; ++field) {
      const Picture after = FieldOf(out[c], field, fields);
      const Picture before = Enlarged(FieldOf(in[c], field, fields), after.width, after.height);
      Settings own = settings;
      if (c == GST_VIDEO_COMP_A) own.sigma_spatial = 0.01;  // only enlarged
      const Picture guide = AveragedDown(FieldOf(luma, field, fields), sub_x, sub_y);
      const Score score = CompareGuided(before, guide, after, own, sub_x, sub_y * fields);
      fail_unless(score.psnr >= 48, "component %zu: %.1f dB in %s", c, score.psnr,
                  video.Caps().c_str());
    }
  }
}

// Each format once on each pad.
GST_START_TEST(test_every_format) {
  const std::vector<const char*>& names = FormatNames();
  const char* mode = __i__ % 5 == 0 ? "interleaved" : "progressive";
  const int height = __i__ % 5 == 0 ? 36 : 37;
  const bool enlarges = __i__ % 2 == 0;
  const Video video(names[__i__], enlarges ? 23 : 61, enlarges ? 12 : height, mode);
  const Video guide(names[(5 * __i__ + 3) % names.size()], 61, height, mode);
  Settings settings;
  settings.sigma_spatial = __i__ % 3 == 0 ? 5 : 2;
  Joint joint(__i__ % 3 == 0 ? "sigma-spatial=5" : "");
  const Frame in = video.Scene(1);
  const Frame out =
      joint.Filter(video, in, guide, guide.Scene(2), Video(names[__i__], 61, height, mode));
  ExpectGuided(video, in, LumaOf(guide, guide.Scene(2)), out, settings);
}
GST_END_TEST

// The edge shows in the last component alone: V, blue, or the luma of grey.
GST_START_TEST(test_mask_and_depth_follow_colour_in_every_guide_format) {
  const char* scan = __i__ % 3 == 0 ? "interleaved" : "progressive";
  const auto halves = [](Picture picture, int columns_of_300, int left, int right) {
    for (int y = 0; y < picture.height; ++y) {
      for (int x = 0; x < picture.width; ++x) {
        picture.At(x, y) = (2 * x + 1) * 150 < columns_of_300 * picture.width ? left : right;
      }
    }
    return picture;
  };
  constexpr int kEdge = 268;  // in the second block, and within a sample
  const Video guide_video(FormatNames()[__i__], 300, 38, scan);
  Frame guide = guide_video.Scene();
  for (Picture& component : guide) component = halves(component, 0, 0, component.Peak() / 4);
  Picture& edged = guide[std::min<size_t>(guide.size(), 3) - 1];
  edged = halves(edged, kEdge, 0, edged.Peak());

  const char* format = std::array{"GRAY8", "GRAY16_LE", "GRAY16_BE"}[__i__ / 3 % 3];
  const Video video(format, 30, 7, scan);
  const Picture input = halves(video.Scene()[0], kEdge, video.Scene()[0].Peak(), 0);
  for (const char* mode : {"mode=mask", "mode=depth"}) {
    const Picture out =
        Joint(mode).Filter(video, {input}, guide_video, guide, {format, 300, 38, scan})[0];
    const Picture truth = halves(out, kEdge, out.Peak(), 0);
    for (size_t i = 0; i < out.samples.size(); ++i) {
      fail_unless(std::abs(out.samples[i] - truth.samples[i]) <= out.Peak() / 50, "%s in %s", mode,
                  guide_video.Caps().c_str());
    }
  }
}
GST_END_TEST

GST_START_TEST(test_fields_of_a_mask_stay_apart) {
  const Video video("GRAY8", 8, 6, "interleaved");
  const Video full("GRAY8", 40, 31, "interleaved");
  Picture mask(8, 6);
  for (int y = 0; y < 6; y += 2) std::fill_n(&mask.At(0, y), 8, 255);
  const Picture out = Joint("mode=mask").Filter(video, {mask}, full, full.Scene(), full)[0];
  fail_unless(FieldOf(out, 0, 2) == Picture(40, 16, 8, 255));
  fail_unless(FieldOf(out, 1, 2) == Picture(40, 15, 8, 0));
}
GST_END_TEST

// Once the edge has passed a sample's centre, that sample's colour is only in the older picture.
GST_START_TEST(test_one_mask_follows_an_edge_through_later_pictures) {
  const auto edge_at = [](int column, int width, int height) {
    Picture picture(width, height);
    for (int y = 0; y < height; ++y) std::fill_n(&picture.At(0, y), column, 255);
    return picture;
  };
  const Video video("GRAY8", 8, 2);
  const Video guide("GRAY8", 64, 16);
  Joint joint("mode=mask follow=guide");
  joint.PushInput(video, At(0, 3, video.Pack({edge_at(4, 8, 2)})));
  for (int i = 0; i < 3; ++i) {
    const Picture truth = edge_at(32 + 3 * i, 64, 16);
    joint.PushGuide(guide, At(i, 1, guide.Pack({truth})));
    const Picture out = guide.Unpack(joint.Pull())[0];
    for (int x = 0; x < 64; ++x) fail_unless(std::abs(out.At(x, 8) - truth.At(x, 8)) <= 8);
  }
}
GST_END_TEST

// Wider and lower than its guide, in every format.
GST_START_TEST(test_larger_input_is_reduced) {
  const char* scan = __i__ % 2 == 0 ? "interleaved" : "progressive";
  const Video video(FormatNames()[__i__], 97, 10, scan);
  const Video guide("GRAY8", 41, 22, scan);
  Frame in = video.Scene();
  for (size_t c = 0; c < in.size(); ++c) {
    std::fill(in[c].samples.begin(), in[c].samples.end(), 40 * (c + 1));
  }
  const Frame out =
      Joint().Filter(video, in, guide, guide.Scene(), {FormatNames()[__i__], 41, 22, scan});
  for (size_t c = 0; c < out.size(); ++c) {
    fail_unless(out[c] == Picture(out[c].width, out[c].height, out[c].depth, in[c].At(0, 0)));
  }
}
GST_END_TEST

GST_START_TEST(test_tiny_frames) {
  Joint joint("sigma-spatial=9");
  for (const char* format : {"I420", "YUY2", "RGB", "Y41B"}) {
    for (const auto& [width, height] : {std::pair{1, 1}, {2, 2}, {1, 33}, {33, 1}, {3, 5}}) {
      for (const char* mode : {"progressive", "interleaved"}) {
        const Video dot(format, 1, 1, mode);
        const Video full(format, width, height, mode);
        const Frame out = joint.Filter(dot, dot.Scene(), full, full.Scene(), full);
        for (size_t c = 0; c < out.size(); ++c) {
          fail_unless(out[c] == Picture(out[c].width, out[c].height, 8, dot.Scene()[c].At(0, 0)));
        }
      }
    }
  }
}
GST_END_TEST

GST_START_TEST(test_padded_and_unpadded_rows) {
  const Video video("GRAY8", 18, 10);
  const Video guide("NV12", 54, 30);
  const Video result("GRAY8", 54, 30);
  Joint joint;
  const Frame expected = joint.Filter(video, video.Scene(), guide, guide.Scene(), result);

  const Picture mask = video.Scene()[0];
  const std::vector<guint8> tensor(mask.samples.begin(), mask.samples.end());
  joint.PushGuide(guide, guide.Pack(guide.Scene(), guide.Allocate({7, 3, true, true})));
  joint.PushInput(video, Buffer(gst_buffer_new_memdup(tensor.data(), tensor.size())));
  fail_unless(result.Unpack(joint.Pull()) == expected);
}
GST_END_TEST

GST_START_TEST(test_hole_takes_the_depth_of_its_side_of_an_edge) {
  const Video video("GRAY16_LE", 64, 32);
  const Video guide_video("GRAY8", 64, 32);
  Picture guide(64, 32);
  Picture depth(64, 32, 16);
  for (int y = 0; y < 32; ++y) {
    for (int x = 0; x < 64; ++x) {
      guide.At(x, y) = x < 30 ? 50 : 200;
      depth.At(x, y) = x < 30 ? 1000 : 3000;
    }
  }
  Picture holed = depth;
  for (int y = 0; y < 32; ++y) std::fill_n(&holed.At(27, y), 8, 0);

  Joint joint("sigma-spatial=3 invalid-value=0");
  for (const bool fill : {false, true}) {
    joint.Set("fill-holes", fill ? "true" : "false");
    const Picture out = joint.Filter(video, {holed}, guide_video, {guide}, video)[0];
    for (size_t i = 0; i < out.samples.size(); ++i) {
      fail_unless(std::abs(out.samples[i] - (fill ? depth : holed).samples[i]) <= 2);
    }
  }
  fail_unless(joint.Stat("method") != "none" && joint.Stat("sigma-spatial") == "3");
}
GST_END_TEST

}  // namespace

void AddTests(TCase* tests) {
  const auto formats = static_cast<int>(FormatNames().size());
  tcase_add_loop_test(tests, test_every_format, 0, formats);
  tcase_add_loop_test(tests, test_mask_and_depth_follow_colour_in_every_guide_format, 0, formats);
  tcase_add_test(tests, test_fields_of_a_mask_stay_apart);
  tcase_add_test(tests, test_one_mask_follows_an_edge_through_later_pictures);
  tcase_add_loop_test(tests, test_larger_input_is_reduced, 0, formats);
  tcase_add_test(tests, test_tiny_frames);
  tcase_add_test(tests, test_padded_and_unpadded_rows);
  tcase_add_test(tests, test_hole_takes_the_depth_of_its_side_of_an_edge);
}

}  // namespace bilateral::test
