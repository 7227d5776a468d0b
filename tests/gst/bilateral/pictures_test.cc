// The pictures that come out, against the definition: formats, sizes, strides and interlacing.
#include <cmath>
#include <random>
#include <sstream>

#include "tests/gst/support/element.h"
#include "tests/gst/support/main.h"

namespace bilateral::test {
namespace {

class Dice {
 public:
  explicit Dice(unsigned seed) : random_(seed) {}

  int Between(int low, int high) { return low + static_cast<int>(random_() % (high - low + 1)); }
  bool OneIn(int chances) { return Between(1, chances) == 1; }
  // Even on a log scale, and short enough to print exactly.
  double Sigma(double low, double high) {
    return std::round(16 * low * std::pow(high / low, Between(0, 100) / 100.0)) / 16;
  }
  Spacing AnySpacing() { return {Between(0, 40), Between(0, 70), OneIn(2), OneIn(6)}; }

 private:
  std::mt19937 random_;
};

// Fills `settings`, and returns the same as properties.
std::string RandomSettings(Dice& dice, Settings& settings) {
  settings.sigma_spatial = dice.Sigma(0.625, 8);
  settings.sigma_range = dice.Sigma(3, 50);
  if (dice.OneIn(2)) settings.chroma_sigma_spatial = dice.OneIn(5) ? 0 : dice.Sigma(1, 8);
  if (dice.OneIn(2)) settings.chroma_sigma_range = dice.Sigma(3, 50);
  std::ostringstream text;
  text << "sigma-spatial=" << settings.sigma_spatial << " sigma-range=" << settings.sigma_range
       << " chroma-sigma-spatial=" << settings.chroma_sigma_spatial
       << " chroma-sigma-range=" << settings.chroma_sigma_range;
  text << " n-threads=" << dice.Between(1, 4);
  if (dice.OneIn(3)) text << " block-size=" << dice.Between(1, 80);
  if (dice.OneIn(4)) text << " quality=high";
  if (dice.OneIn(6)) text << " method=direct";
  return text.str();
}

GST_START_TEST(test_every_format) {
  const Video video(FormatNames()[__i__], 61, 37);
  const Frame in = video.Scene();
  Settings settings;
  settings.chroma_sigma_spatial = 5;
  settings.chroma_sigma_range = 30;
  Element element("chroma-sigma-spatial=5 chroma-sigma-range=30");
  video.ExpectFiltered(in, element.Filter(video, in), settings);
}
GST_END_TEST

GST_START_TEST(test_random_formats_layouts_and_settings) {
  Dice dice(__i__);
  const char* format = FormatNames()[__i__ % FormatNames().size()];
  const int width = dice.Between(1, dice.OneIn(4) ? 6 : 90);
  const int height = dice.Between(1, dice.OneIn(4) ? 6 : 50);
  const char* mode = !dice.OneIn(3) ? "progressive" : dice.OneIn(2) ? "interleaved" : "alternate";
  const Video video(format, width, height, mode);
  const Frame in = video.Scene(__i__);

  Settings settings;
  Element element(RandomSettings(dice, settings));
  element.SupplyOutput(video.Allocate(dice.AnySpacing()));
  element.Negotiate(video);
  const Buffer out = element.Process(video.Pack(in, video.Allocate(dice.AnySpacing())));

  video.ExpectFiltered(in, video.Unpack(out), settings);
  fail_unless(video.PaddingIsIntact(out));
}
GST_END_TEST

GST_START_TEST(test_planes_smaller_than_the_window) {
  Settings settings;
  settings.sigma_spatial = 20;
  Element element("sigma-spatial=20");
  for (const char* format : {"I420", "YUY2", "P010_10LE", "RGB"}) {
    for (const auto& [width, height] : {std::pair{1, 1}, {2, 2}, {1, 33}, {33, 1}, {3, 5}}) {
      const Video video(format, width, height);
      video.ExpectFiltered(video.Scene(), element.Filter(video, video.Scene()), settings);
    }
  }
}
GST_END_TEST

GST_START_TEST(test_longest_sides) {
  Element element;
  for (const Video& video : {Video("GRAY8", 16384, 2), Video("GRAY8", 2, 16384)}) {
    video.ExpectFiltered(video.Scene(), element.Filter(video, video.Scene()));
  }
}
GST_END_TEST

GST_START_TEST(test_mixed_interlacing_follows_each_buffer) {
  const Video video("I420", 64, 48, "mixed");
  const Frame in = video.Scene();
  Element element;
  element.Negotiate(video);
  for (const bool interlaced : {false, true, false}) {
    Buffer buffer = video.Pack(in);
    if (interlaced) GST_BUFFER_FLAG_SET(buffer.get(), GST_VIDEO_BUFFER_FLAG_INTERLACED);
    video.ExpectFiltered(in, video.Unpack(element.Process(std::move(buffer))), {}, interlaced);
  }
}
GST_END_TEST

GST_START_TEST(test_alternate_fields_keep_their_flags) {
  const Video video("NV12", 64, 48, "alternate");
  const Frame in = video.Scene();
  Element element;
  element.Negotiate(video);
  for (const bool top : {true, false}) {
    Buffer buffer = video.Pack(in);
    GST_BUFFER_FLAG_SET(buffer.get(),
                        top ? GST_VIDEO_BUFFER_FLAG_TOP_FIELD : GST_VIDEO_BUFFER_FLAG_BOTTOM_FIELD);
    const Buffer out = element.Process(std::move(buffer));
    fail_unless(top ? GST_VIDEO_BUFFER_IS_TOP_FIELD(out.get())
                    : GST_VIDEO_BUFFER_IS_BOTTOM_FIELD(out.get()));
    video.ExpectFiltered(in, video.Unpack(out));
  }
}
GST_END_TEST

// A thermal frame spans about 2,000 counts, and a depth map 40,000.
GST_START_TEST(test_deep_samples_keep_their_precision) {
  const Video video("GRAY16_LE", 64, 48);
  Settings settings;
  settings.sigma_spatial = 3;
  settings.sigma_range = 30.0 / 257;
  Element element("sigma-spatial=3");
  g_object_set(element.Get(), "sigma-range", settings.sigma_range, nullptr);

  for (const int span : {2000, 40000}) {
    Dice dice(span);
    Picture in(64, 48, 16);
    for (int y = 0; y < in.height; ++y) {
      for (int x = 0; x < in.width; ++x) {
        in.At(x, y) = static_cast<uint16_t>(9000 + x / 16 * span / 3 + 2 * y + dice.Between(0, 50));
      }
    }
    const Score score = Reference(in, settings).Compare(element.Filter(video, {in})[0]);
    const double rms_counts = 65535 * std::pow(10, -score.psnr / 20);
    fail_unless(rms_counts <= 1.5, "%.2f counts off at a span of %d", rms_counts, span);
  }
}
GST_END_TEST

// Two surfaces, `span` counts apart, with holes and one hot pixel.
Picture DepthMap(int span) {
  Picture map(64, 48, 16);
  for (int y = 0; y < map.height; ++y) {
    for (int x = 0; x < map.width; ++x) map.At(x, y) = x < 30 ? 900 : 900 + span;
    map.At(3, y) = 0;
    map.At(4, y) = 65535;
  }
  map.At(9, 9) = 60000;
  return map;
}

GST_START_TEST(test_range_sigma_too_wide_for_a_depth_map_gives_one_warning) {
  for (const char* format : {"GRAY16_LE", "GRAY16_BE"}) {
    const Video video(format, 64, 48);
    Element element;
    element.Filter(video, {Picture(64, 48, 16)});
    fail_unless(element.Take(GST_MESSAGE_WARNING).empty());
    for (int i = 0; i < 3; ++i) element.Filter(video, {DepthMap(4000)});
    element.ExpectMessage(GST_MESSAGE_WARNING,
                          "12 means 3084 counts. This picture spans only about 4000");

    // These would fail the test by a warning that is not taken.
    Element().Filter(video, {DepthMap(20000)});
    for (const char* fitting : {"sigma-range=0.117", "@preset=depth", "auto-strength=true"}) {
      Element(fitting).Filter(video, {DepthMap(4000)});
    }
  }
}
GST_END_TEST

GST_START_TEST(test_junk_above_the_bit_depth_stays_in_range) {
  const Video video("I420_10LE", 48, 32);
  Frame in = video.Scene();
  Dice dice(1);
  for (Picture& picture : in) {
    for (uint16_t& sample : picture.samples) sample |= dice.Between(0, 63) << 10;
  }
  for (const char* method :
       {"auto", "direct", "levels", "fourier", "chebyshev", "multibox", "moving-sum"}) {
    for (const Picture& picture : Element(std::string("method=") + method).Filter(video, in)) {
      for (const int sample : picture.samples) fail_unless(sample <= 1023, "with %s", method);
    }
  }
}
GST_END_TEST

GST_START_TEST(test_kernels_and_invalid_value_reach_the_filter) {
  const Video video("GRAY8", 64, 48);
  Frame in = video.Scene();
  for (int x = 0; x < 64; x += 3) in[0].At(x, x / 2) = 60;

  Settings shapes;
  shapes.range_kernel = RangeShape::kExponential;
  shapes.spatial_kernel = SpatialShape::kBox;
  video.ExpectFiltered(in, Element("range-kernel=exponential spatial-kernel=box").Filter(video, in),
                       shapes);

  Settings tables;
  tables.range_kernel = RangeShape::kCustom;
  tables.spatial_kernel = SpatialShape::kCustom;
  tables.range_table = {1, 0.9, 0.6, 0};
  tables.spatial_table = {1, 0.5, 0};
  Element custom(
      "range-kernel=custom range-table=<1,0.9,0.6,0> "
      "spatial-kernel=custom spatial-table=<1,0.5,0>");
  video.ExpectFiltered(in, custom.Filter(video, in), tables);

  Settings holes;
  holes.invalid_value = 60;
  video.ExpectFiltered(in, Element("invalid-value=60").Filter(video, in), holes);
}
GST_END_TEST

}  // namespace

void AddTests(TCase* tests) {
  const int formats = static_cast<int>(FormatNames().size());
  tcase_add_loop_test(tests, test_every_format, 0, formats);
  tcase_add_loop_test(tests, test_random_formats_layouts_and_settings, 0, 4 * formats);
  tcase_add_test(tests, test_planes_smaller_than_the_window);
  tcase_add_test(tests, test_longest_sides);
  tcase_add_test(tests, test_mixed_interlacing_follows_each_buffer);
  tcase_add_test(tests, test_alternate_fields_keep_their_flags);
  tcase_add_test(tests, test_deep_samples_keep_their_precision);
  tcase_add_test(tests, test_range_sigma_too_wide_for_a_depth_map_gives_one_warning);
  tcase_add_test(tests, test_junk_above_the_bit_depth_stays_in_range);
  tcase_add_test(tests, test_kernels_and_invalid_value_reach_the_filter);
}

}  // namespace bilateral::test
