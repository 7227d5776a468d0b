// Guided filtering and enlarging against their definitions, on every target.
#include <algorithm>

#include "core/joint_filter.h"
#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"
#include "tests/support/guided.h"

namespace bilateral::test {
namespace {

// One plane in memory with no byte to spare, and the same samples in each of its channels.
struct Plane {
  explicit Plane(const Picture& picture, PlaneFormat format = {"Y"})
      : layout{{{format}, picture.depth},
               picture.width * format.sub_x,
               picture.height * format.sub_y},
        stride(static_cast<ptrdiff_t>(RowBytes(layout, 0))),
        sample_bytes(picture.depth > 8 ? 2 : 1),
        group_bytes(stride / picture.width),
        bytes(stride * picture.height) {
    for (size_t i = 0; i < bytes.size(); ++i) {
      bytes[i] = picture.samples[i / group_bytes] >> 8 * (i % sample_bytes);
    }
  }

  InputFrame In() const { return {{bytes.data()}, {stride}}; }

  Layout layout;
  ptrdiff_t stride;
  size_t sample_bytes;
  size_t group_bytes;
  std::vector<uint8_t> bytes;
};

// Returns the last channel.
Picture Guided(SimdTarget target, const Picture& input, const Plane& guide,
               const Settings& settings, PlaneFormat format = {"Y"}) {
  const Plane in(input, format);
  Picture output(DivideUp(guide.layout.width, format.sub_x),
                 DivideUp(guide.layout.height, format.sub_y), input.depth);
  Plane out(output, format);
  Layout layout = in.layout;
  layout.width = std::min(layout.width, guide.layout.width);
  layout.height = std::min(layout.height, guide.layout.height);
  JointFilter(target).Process({settings}, layout, in.In(), guide.layout, guide.In(),
                              {{out.bytes.data()}, {out.stride}});
  for (size_t i = 0; i < output.samples.size(); ++i) {
    const uint8_t* sample = &out.bytes[(i + 1) * out.group_bytes - out.sample_bytes];
    output.samples[i] = sample[0] | (input.depth > 8 ? sample[1] << 8 : 0);
  }
  return output;
}

// Blobs of full contrast, with flat stretches between them, that ignore the guide's edges.
Picture Mask(int width, int height, int depth) {
  Picture small = WhiteNoise(width / 8, height / 8, depth, 0, 2);
  for (int y = 0; y < small.height; ++y) {
    for (int x = 0; x < small.width; ++x) {
      small.At(x, y) = small.At(x, y) == 0 || x > small.width * 2 / 3 ? small.Peak() : 0;
    }
  }
  return Enlarged(small, width, height);
}

void ExpectGuided(SimdTarget target, const Picture& input, const Picture& guide,
                  const Settings& settings) {
  const double promised[] = {42, 48, 54};
  const Score score =
      CompareGuided(input, guide, Guided(target, input, Plane(guide), settings), settings);
  ck_assert_msg(score.psnr >= promised[static_cast<int>(settings.quality)],
                "%.1f dB, worst %.1f, at %g/%g, quality %d, %d bits, guide of %d", score.psnr,
                score.worst, settings.sigma_spatial, settings.sigma_range,
                static_cast<int>(settings.quality), input.depth, guide.depth);
}

START_TEST(test_mask_at_every_quality_and_depth) {
  for (const auto& [depth, guide_depth] : {std::pair{8, 8}, {16, 8}, {8, 10}}) {
    const Picture guide = WithNoise(Landscape(203, 61, guide_depth), 5, 1);
    for (const auto& [spatial, range] :
         {std::pair{0.6, 30}, {1.3, 4}, {2, 12}, {2.4, 90}, {7, 15}}) {
      for (const Quality quality : {Quality::kFast, Quality::kNormal, Quality::kHigh}) {
        Settings settings = SettingsOf(Method::kAuto, spatial, range);
        settings.quality = quality;
        ExpectGuided(Target(_i), Mask(203, 61, depth), guide, settings);
      }
    }
  }
}
END_TEST

START_TEST(test_holes_are_kept_or_filled) {
  const Picture guide = Landscape(120, 70);
  for (const int invalid : {0, 30000}) {
    Picture input = Landscape(120, 70, 16, 5);
    for (int y = 0; y < input.height; ++y) {
      for (int x = 0; x < input.width; ++x) {
        if ((x / 3 + y / 2) % 5 == 0 || x > 70) input.At(x, y) = invalid;
      }
    }
    for (const double spatial : {1.5, 5.0}) {
      for (const bool fill : {false, true}) {
        Settings settings = SettingsOf(Method::kAuto, spatial, 20);
        settings.invalid_value = invalid;
        settings.fill_holes = fill;
        ExpectGuided(Target(_i), input, guide, settings);
      }
    }
  }
}
END_TEST

START_TEST(test_blocks_and_threads_change_no_pixel) {
  const Plane guide(Landscape(300, 130));
  for (const int depth : {8, 16}) {
    for (const double spatial : {2, 6}) {
      Settings settings = SettingsOf(Method::kAuto, spatial, 12);
      const Picture input = Mask(150, 70, depth);
      const Picture expected = Guided(Target(_i), input, guide, settings);
      settings.threads = 3;
      settings.block_size = 40;
      ck_assert(Guided(Target(_i), input, guide, settings).samples == expected.samples);
    }
  }
}
END_TEST

START_TEST(test_enlarging_leaves_holes_out) {
  Settings settings = SettingsOf(Method::kAuto, 0, 0);
  for (const Size from : {Size{1, 1}, {13, 9}, {100, 37}, {101, 74}, {3, 75}}) {
    for (const int invalid : {-1, 0}) {
      Picture input = WhiteNoise(from.width, from.height, 16, 0, 3);
      for (uint16_t& sample : input.samples) sample *= 21845;
      settings.invalid_value = invalid;
      const Picture output = Guided(Target(_i), input, Plane(Picture(101, 75)), settings);
      const Picture expected = Enlarged(input, 101, 75, invalid);
      for (size_t i = 0; i < output.samples.size(); ++i) {
        // Floats leave a few counts of error in a sample that is nearly all hole.
        ck_assert_int_le(std::abs(output.samples[i] - expected.samples[i]), invalid < 0 ? 1 : 8);
      }
    }
  }
}
END_TEST

START_TEST(test_subsampled_planes_see_the_guide_averaged_down) {
  const Picture guide = Landscape(141, 53);
  const Settings settings = SettingsOf(Method::kAuto, 2.5, 10);
  for (const PlaneFormat format : {PlaneFormat{"UV", 2, 2}, {"U", 4, 1}, {"U", 2, 1}, {"BGR"}}) {
    const Picture seen = AveragedDown(guide, format.sub_x, format.sub_y);
    const Picture input = Mask(seen.width, seen.height, 8);
    const Picture output = Guided(Target(_i), input, Plane(guide, {"RGBx"}), settings, format);
    const Score score = CompareGuided(input, seen, output, settings, format.sub_x, format.sub_y);
    ck_assert_msg(score.psnr >= 48, "%s over %d: %.1f dB", format.samples, format.sub_x,
                  score.psnr);
  }
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  AddForEachTarget(tests, test_mask_at_every_quality_and_depth);
  AddForEachTarget(tests, test_holes_are_kept_or_filled);
  AddForEachTarget(tests, test_blocks_and_threads_change_no_pixel);
  AddForEachTarget(tests, test_enlarging_leaves_holes_out);
  AddForEachTarget(tests, test_subsampled_planes_see_the_guide_averaged_down);
}

}  // namespace bilateral::test
